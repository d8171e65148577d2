import math

import numpy as np
import pytest
from scipy import stats

from canaldsl.sampling.distributions import FAMILIES

U = np.concatenate([[1e-12], (np.arange(997) + 0.5) / 997, [1 - 1e-9]])
SPREAD = math.log(1 + 0.4**2)
CASES = [
    ("exponential", (7,), stats.expon(scale=7)),
    ("uniform", (2, 5), stats.uniform(2, 3)),
    ("integer", (15, 145), stats.randint(15, 146)),
    ("triangular", (1, 2, 5), stats.triang(0.25, 1, 4)),
    *(("gamma", (10, sd), stats.gamma((10 / sd) ** 2, scale=sd * sd / 10)) for sd in (0.02, 0.04, 1, 10, 38, 45)),
    ("lognormal", (10, 4), stats.lognorm(math.sqrt(SPREAD), scale=10 * math.exp(-SPREAD / 2))),
    ("weibull", (1.5, 8), stats.weibull_min(1.5, scale=8)),
    ("normal", (5, 2, -math.inf, math.inf), stats.norm(5, 2)),
    ("normal", (5, 2, 4, 10), stats.truncnorm(-0.5, 2.5, 5, 2)),
    ("normal", (0, 1, 9, 10), stats.truncnorm(9, 10)),
    ("discrete", (5, 0.3, 10, 0.45, 15, 0.25), stats.rv_discrete(values=([5, 10, 15], [0.3, 0.45, 0.25]))),
    ("observed", (1, 2, 3, 4), stats.randint(1, 5)),
    ("empirical", (0, 0, 1, 0.2, 5, 1), stats.uniform(0, 5)),
]


@pytest.mark.parametrize(("name", "arguments", "reference"), CASES)
def test_quantiles_and_moments_agree_with_scipy(name, arguments, reference):
    family = FAMILIES[name]
    assert not family.impossible(*arguments)
    np.testing.assert_allclose(family.quantile(U, *arguments), reference.ppf(U), rtol=3e-7, atol=1e-9)
    assert family.moments(*arguments) == pytest.approx((reference.mean(), reference.var()))


def test_every_family_is_covered():
    assert {name for name, *_ in CASES} == {name for name, family in FAMILIES.items() if family.quantile}
