import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsmasim.access import Rsma, Users
from rsmasim.objectives import MaxMin, SumRate
from rsmasim.waveforms import Otfs

(PLAN,) = Rsma().plans(Users((0, 1, 2), np.ones(3), Otfs()))


def test_the_common_rate_is_poured_over_the_private_ones():
    shares = MaxMin().shares(PLAN, np.array([1, 1, 1.5, 3]))
    assert shares[0].tolist() == [0.75, 0.25, 0]
    assert MaxMin().value(shares.sum(axis=0)) == 1.75


def test_the_common_rate_goes_to_the_largest_weight_once_minimum_rates_are_met():
    objective = SumRate(weights=(1, 3, 2), min_rate=(1, 0, 0))
    shares = objective.shares(PLAN, np.log(2) * np.array([2, 0.25, 1, 1]))
    assert shares[0] / np.log(2) == pytest.approx([0.75, 1.25, 0])


@given(
    st.sampled_from([MaxMin(), SumRate(min_rate=(1,)), SumRate((1, 2, 2), (0.5, 2, 0))]),
    st.lists(st.floats(0, 3), min_size=4, max_size=4),
)
def test_closed_form_splits_equal_the_linear_program(objective, rates):
    closed, solved = (
        split(PLAN, np.array(rates)) for split in (objective.shares, objective._shares_by_solver)
    )
    assert closed.sum(axis=1) == pytest.approx(rates)
    assert objective.value(closed.sum(axis=0)) == pytest.approx(
        objective.value(solved.sum(axis=0)), abs=1e-3
    )
