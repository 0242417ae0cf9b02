import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu

from abi_tools.validation.statistics import agreement, auc, proportion

SCORES = st.lists(st.sampled_from([-1.0, 0.0, 0.5, 2.0, float("inf")]), min_size=1, max_size=20)


def test_agreement_of_known_errors():
    errors = agreement([-2, 0, 2, 12])
    assert (errors.bias, errors.sd, errors.worst) == pytest.approx((3, 6.2183, 12), abs=1e-4)
    assert errors.percent_within == (75, 75, 100)
    assert agreement([1.0]) is None


@pytest.mark.parametrize(
    ("errors", "within"), [([5, 5], True), ([-6, -5], False), ([-8, 0, 8], True), ([-9, 0, 9], False)]
)
def test_the_iso_limits_bound_both_mean_and_sd(errors, within):
    assert agreement(errors).within_iso_limits is within


@pytest.mark.parametrize(
    ("counts", "grade"),
    [((60, 25, 10, 5), "A"), ((60, 25, 9, 6), "B"), ((49, 40, 11, 0), "C"), ((39, 61, 0, 0), "D")],
)
def test_a_bhs_grade_needs_all_three_percentages(counts, grade):
    errors = [error for error, count in zip((5, -10, 15, 16), counts) for _ in range(count)]
    assert agreement(errors).bhs_grade == grade


def test_a_proportion_has_its_wilson_interval():
    share = proportion([True] * 8 + [False] * 2)
    assert (share.share, share.low, share.high) == pytest.approx((0.8, 0.4902, 0.9433), abs=1e-4)
    assert proportion([]) is None


@given(SCORES, SCORES)
def test_the_area_under_the_roc_curve_is_the_rank_statistic(diseased, healthy):
    wins = mannwhitneyu(diseased, healthy, method="asymptotic").statistic
    assert auc(diseased, healthy) == pytest.approx(wins / len(diseased) / len(healthy))
