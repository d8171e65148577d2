"""What became of each row of a log."""

from attrs import Factory, define


@define
class Ledger:
    file: str
    rows: int
    counts: dict[str, int]  # by fate; they add up to `rows`
    rejections: list[tuple[int, str, str]] = Factory(list)  # row, the kind of reason, and the reason in full

    def count(self, fate: str, rows: int = 1) -> None:
        self.counts[fate] += rows

    def reject(self, row: int, kind: str, detail: str = "") -> None:
        self.count("rejected")
        self.rejections.append((row, kind, detail or kind))
