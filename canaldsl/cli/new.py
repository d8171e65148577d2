"""canaldsl new"""

import re
import shlex
from argparse import Namespace

from ..files import bundled, make_folder, write_text
from ..model.errors import mistake, printable, unknown


def execute(arguments: Namespace) -> int:
    models = {path.stem: path for path in sorted(bundled("models").glob("*.canal"))}
    if arguments.example is None:
        for name, path in models.items():
            title = re.search(r'^title\s*= "(.*)"', path.read_text(encoding="utf-8"), re.MULTILINE)
            print(f"{name:<{max(map(len, models))}}  {title[1] if title else ''}")
        return 0
    name = arguments.example.removesuffix(".canal")
    if name not in models:
        raise unknown(None, "example", name, models)
    model = arguments.folder / models[name].name
    traces = sorted((bundled("golden") / name).glob("*.trace"))
    originals = {model: models[name]} | {arguments.folder / "golden" / name / path.name: path for path in traces}
    originals |= {arguments.folder / path.name: path for path in bundled("models").glob(f"{name}.state")}
    copies = {target: original.read_text(encoding="utf-8") for target, original in originals.items()}
    for target, text in copies.items():
        if target.exists() and target.read_bytes() != text.encode():
            advice = f"Move it, or name another folder: canaldsl new {name} DIR"
            raise mistake(None, f"{target} exists and differs from the example, so nothing was written", advice)
    for target, text in copies.items():
        make_folder(target.parent)
        write_text(target, text)
    print(printable(f"Wrote {model}" + (f" and {len(traces)} golden traces." if traces else ".")))
    print(printable(f"Next: canaldsl check {shlex.quote(str(model))}"))
    return 0
