"""Kim and Nelson's fully sequential procedure for the option with the lowest mean (ACM TOMACS 11, 2001)."""

import numpy as np

from .intervals import Floats


class KimNelson:
    """Picks the best with the stated probability, whenever it leads by the indifference or more.

    Results have a row for each option, and a column for each run; common random numbers are welcome.
    """

    def __init__(self, first_stage: Floats, indifference: float, confidence: float) -> None:
        options, self.runs = first_stage.shape
        h_squared = (self.runs - 1) * ((2 * (1 - confidence) / (options - 1)) ** (-2 / (self.runs - 1)) - 1)
        self.indifference = indifference
        # How far behind each other option one's total may fall, at run 0. The allowance shrinks to nothing.
        self.reach = np.array([np.var(first_stage - row, axis=1, ddof=1) for row in first_stage])
        self.reach *= h_squared / (2 * indifference)
        self.alive = np.arange(options)
        self.totals = first_stage.sum(axis=1)
        self.used = np.full(options, self.runs)
        self._screen()

    def add(self, results: Floats) -> None:
        """Further runs of the options that are alive. Those after the decision are left unused."""
        rows = self.alive
        for column in results.T:
            if len(self.alive) > 1:
                self.runs += 1
                self.totals[self.alive] += column[np.searchsorted(rows, self.alive)]
                self.used[self.alive] = self.runs
                self._screen()

    def _screen(self) -> None:
        totals = self.totals[self.alive]
        allowance = np.maximum(self.reach - self.indifference * self.runs / 2, 0)
        stays = (totals[:, np.newaxis] - totals <= allowance).all(axis=1)
        if not allowance[np.ix_(stays, stays)].any():  # only exact ties are left
            stays = np.arange(len(totals)) == totals.argmin()
        if not stays.all():
            self.alive, self.reach = self.alive[stays], self.reach[np.ix_(stays, stays)]
