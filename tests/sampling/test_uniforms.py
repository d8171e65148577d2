import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from canaldsl.sampling.designs import SAMPLINGS, Plan

SPANS = st.tuples(st.integers(0, 40), st.integers(1, 40)).map(lambda pair: range(pair[0], sum(pair)))


@given(st.sampled_from(SAMPLINGS), SPANS, SPANS)
def test_a_number_depends_on_its_address_alone(sampling, runs, positions):
    plan = Plan(3, (), sampling)
    whole = plan.uniforms("x", range(80), range(80))
    assert np.array_equal(plan.uniforms("x", runs, positions), whole[np.ix_(runs, positions)])


def test_numbers_are_uniform_and_never_repeat():
    numbers = np.concatenate([Plan(1).uniforms(source, range(100), range(300)).ravel() for source in "ab"])
    assert len(set(numbers)) == len(numbers)
    assert stats.kstest(numbers, "uniform").pvalue > 0.001


def test_antithetic_runs_mirror_each_other():
    numbers = Plan(1, (), "antithetic").uniforms("x", range(6), range(50))
    assert np.all(numbers[::2] + numbers[1::2] == 1)
