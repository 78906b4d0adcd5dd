import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.economics.costs import Asset, Economics, yearly_cost


def test_present_worth_of_rakhshani_2020():
    assert Economics(discount_rate=0.05, project_years=15).present_worth == pytest.approx(10.3797, abs=5e-5)


def test_the_real_rate():
    assert Economics(nominal_rate=0.08, inflation=0.02).real_rate == pytest.approx(0.06 / 1.02)


@given(st.sampled_from([0, 0.03, 0.1, -0.01]), st.floats(0.5, 40), st.booleans())
def test_cash_flow_equals_the_payments_listed_one_by_one(rate, life, salvage):
    economics = Economics(discount_rate=rate, project_years=25, salvage=salvage)
    present, bought, price = 100 + sum(7 * (1 + rate) ** -year for year in range(1, 26)), 0, 100
    while bought + life < 25 - 1e-7:
        bought, price = bought + life, 80
        present += price * (1 + rate) ** -bought
    present -= salvage * price * (bought + life - 25) / life * (1 + rate) ** -25
    assert yearly_cost(Asset(100, 7, life, 0.8), economics).total * economics.present_worth == pytest.approx(present)


def test_annuity_and_cash_flow_agree_when_the_life_divides_the_project():
    costs = (yearly_cost(Asset(100, 7, 5), Economics(convention=name)).total for name in ("annuity", "cash-flow"))
    assert next(costs) == pytest.approx(next(costs))
