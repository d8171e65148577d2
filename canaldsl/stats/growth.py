"""Does a backlog keep growing?"""

import numpy as np

from .intervals import Floats, standard_error


def keeps_growing(quarters: Floats) -> tuple[float, float] | None:
    """The mean backlog in the second and last quarters of the runs, if it has not levelled off.

    `quarters` has a row for each run. Every system fills up from empty, so the first quarter says little.
    At a load of exactly 1 the backlog goes as the square root of time, which is 53% up by the last.
    """
    quarters = quarters[~np.isnan(quarters).any(axis=1)]
    if not len(quarters):
        return None
    means = quarters.mean(axis=0)
    rise = means[3] - means[1]
    if len(quarters) >= 5:
        beyond_chance = rise > 3 * standard_error(quarters[:, 3] - quarters[:, 1])
    else:
        beyond_chance = rise > 0.5 * means[1] and bool(np.all(np.diff(means) > 0))
    return (float(means[1]), float(means[3])) if beyond_chance and rise > max(0.2 * means[1], 2) else None
