"""Two studies that a law holds to be the same, within the errors and gaps that they report."""

import math
from types import SimpleNamespace

import planner
from planner.batch.checking import open_study
from planner.core.context import Context
from planner.core.usage import Usage
from planner.studies import registry
from tests.laws.systems import SETTINGS

_OF_SIZE = ("MW", "MWh", "MWh/yr", "currency", "currency/yr", "L/yr", "kg/yr")
_BINNED = ("cvar",)
"""It comes from a histogram with bins 0.5 % wide."""


def run(study, out=None):
    return planner.run(study, out, workers=1, report=False)


def rows_of(study):
    """The rows of the summary, without the time that writing and reading all results would take."""
    opened, rows = open_study(study), {}
    kind = registry.kind(opened.kind)
    for name in opened.overrides:
        config = opened.case(name).config
        prepared = kind.prepare(config)
        kind.uses(config, prepared, Usage())
        outcome = kind.solve(config, prepared, Context())
        for case, one in (outcome.cases or {name: outcome}).items():
            table = one.summary(kind.metrics)
            for cells in zip(*table.values(), strict=True):
                row = SimpleNamespace(**dict(zip(table, cells, strict=True)))
                rows[case, row.scope, row.metric] = row
    return rows


def slack_of(rows, case, scope, metric):
    """How far an optimum may be from the true one. The fuel curve's tangents are no part of a schedule's gap."""
    curve = rows.get((case, scope, "fuel_curve_error"))
    return rows[case, scope, "gap"].value * abs(rows[case, scope, metric].value) + (curve.value if curve else 0)


def assert_same(setting, study, other, factor=1, same_draws=True, compared=None):
    """The other study has `factor` times the energy and cost. Scopes that only one of them has are passed over.

    `compared` names the only metrics to compare, each with a factor of its own and what it may differ by.
    """
    optimum, only_scope = SETTINGS[setting][1:] if setting else (None, None)
    ours, theirs = rows_of(study), rows_of(other)
    shared = [key for key in ours if key in theirs and only_scope in (None, key[1]) and optimum in (None, key[2])]
    if optimum:
        shared = [key for key in shared if key[1] == "system"]
    if not same_draws:  # these say which of two noisy figures is the larger
        shared = [key for key in shared if not key[2].endswith("order_holds")]
    if compared:
        shared = [key for key in shared if key[2] in compared]
    assert shared
    for key in shared:
        a, b = ours[key], theirs[key]
        size = factor if a.unit in _OF_SIZE else 1
        size, allowed = compared[key[2]] if compared else (size, 0)
        allowed += 1e-6 * abs(a.value) + 1e-7
        if optimum:
            allowed += slack_of(ours, *key) + slack_of(theirs, *key) / size
        if key[2] in _BINNED:
            allowed += 0.005 * a.value
        if key[2] == "marginal_credit":  # a finite difference, of which the manual promises four decimals
            allowed += 1e-4
        if not same_draws and not math.isnan(a.std_error):
            allowed += 5 * math.hypot(a.std_error, b.std_error / size)
            allowed += max(a.upper if a.value == 0 else 0, b.upper / size if b.value == 0 else 0)
        assert abs(b.value / size - a.value) <= allowed, (key, a.value, b.value / size)
