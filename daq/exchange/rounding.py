"""Rounds a Result as its standard reports it. Certificates, summaries and AGS4 all start here.

Rules go by a quantity's key, so they serve any method. A key with no rule keeps its places.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from calc.uscs import Plasticity, chart_group
from daq.basics.half_up import to_figures, to_step
from daq.basics.result import Cell, Column, Plot, Result, Table, Trace, Value, number_text


@dataclass(frozen=True)
class Rule:
    """To a number of significant `figures`, or to the nearest `step`.

    Each of `finer` is a limit and the step that applies below it.
    """

    step: str | None = None
    figures: int = 3
    finer: Sequence[tuple[float, str]] = ()

    def step_at(self, number: float) -> Decimal | None:
        step = next((step for limit, step in self.finer if abs(number) < limit), self.step)
        return None if step is None else Decimal(step)


_WHOLE, _TENTH, _HUNDREDTH, _THOUSANDTH = Rule("1"), Rule("0.1"), Rule("0.01"), Rule("0.001")
_TWO_FIGURES = Rule(figures=2)

NON_PLASTIC = "NP"

_LIMITS = r"(oven_dried_)?liquid_limit_pct|plastic_limit_pct|plasticity_index_pct"
_WATER = r"(initial_|final_|natural_)?water_content_pct"
_OPTIMUM = r"(\w+_)?optimum_water_content_pct"
_DENSITY = r"\w*(bulk|dry|particle)_density_g_cm3"
_GRAVITY = r"\w*specific_gravity"
_GRADING = r"(cobbles|gravel|(\w+_)?sand|fines|silt|clay|finer|passing_425)_pct"
_RATES = r"cv(20)?_\w+|mv_\w+|c_alpha\w*|k(20)?_(m_s|ft_per_day)"
# Of a table's columns only these are results. The others are the working, and keep their places.
_IN_TABLES = re.compile(f"{_RATES}|finer_pct")

# Where the sheet names no standard: the places of the AGS4 dictionary, but never one figure only.
_USUAL = {
    _LIMITS: _WHOLE,
    _WATER: _TENTH,
    _OPTIMUM: _TENTH,
    _DENSITY: _HUNDREDTH,
    _GRADING: _TENTH,
    _RATES: _TWO_FIGURES,
    r"\w*(bulk|dry|particle)_density_lb_ft3|(?!water)\w*unit_weight_\w+": _TENTH,
    r"\w*saturation\w*_pct|porosity_pct": _WHOLE,
    r"absorption_pct": _TENTH,
    r"ocr|(recompression|reloading|swelling)_index|preconsolidation\w*": _TWO_FIGURES,
}
_EUROPEAN = r"\b(BS|EN|ISO)(?![A-Z])|1377|17892"
# From laboratories' forms and summaries of the standards, which we have not read in full.
_BY_FAMILY = {
    r"ASTM|AASHTO|\bD ?\d{3}": {_DENSITY: _THOUSANDTH},
    _EUROPEAN: {
        _WATER: Rule("1", finer=[(100, "0.1")]),
        _OPTIMUM: _TWO_FIGURES,
        _GRADING: _WHOLE,
        _GRAVITY: _HUNDREDTH,
    },
    r"\bIS(?![A-Z])|2720": {
        _WATER: _TWO_FIGURES,
        _OPTIMUM: Rule("1", finer=[(5, "0.2"), (10, "0.5")]),
        _GRAVITY: _HUNDREDTH,
    },
}
_FINE_TO_COARSE = ("fines_pct", "sand_pct", "gravel_pct", "cobbles_pct")
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.(\d+))?(?![\w.])")


def to_standard(result: Result, standard: str = "") -> Result:
    """The figures for a client. Halves round up, and sums and differences hold as printed."""
    stated = (rules for name, rules in _BY_FAMILY.items() if re.search(name, standard.upper()))
    return _rounded(result, _USUAL | next(stated, {}))


def is_european(standard: str) -> bool:
    return re.search(_EUROPEAN, standard.upper()) is not None


def to_own_places(result: Result) -> Result:
    """Each figure to its own column's places, for the record. Limits are still whole numbers."""
    return _rounded(result, {_LIMITS: _WHOLE})


def _rounded(result: Result, rules: Mapping[str, Rule]) -> Result:
    ruled = tuple(rules.items())
    exact = {each.column.key: each for each in (*result.specimen, *result.values)}
    if result.value("reported_only"):  # another laboratory's figures stay as it gave them
        values = {key: _without_zeros(each) for key, each in exact.items()}
    else:
        values = {key: _value(each, _rule(key, ruled)) for key, each in exact.items()}
        values |= _limits(exact, values)
        for system in ("", "iso."):
            values |= _fractions(exact, values, system)
    if result.value("non_plastic"):
        keys = values.keys() & {"plastic_limit_pct", "plasticity_index_pct"}
        values |= {key: replace(values[key], value=NON_PLASTIC) for key in keys}
    return replace(
        result,
        values=[values[each.column.key] for each in result.values],
        specimen=[values[each.column.key] for each in result.specimen],
        tables=[_table(each, ruled) for each in result.tables],
        plots=[_plot(each, exact, values) for each in result.plots],
    )


def _without_zeros(value: Value) -> Value:
    """A limit that was given as 55.00 is 55."""
    is_whole = isinstance(value.value, float) and value.value.is_integer()
    return _value(value, _WHOLE) if is_whole and _names(_LIMITS, value.column.key) else value


def _rule(key: str, rules: Sequence[tuple[str, Rule]]) -> Rule | None:
    name = key.rpartition(".")[2]
    return next((rule for keys, rule in rules if _names(keys, name)), None)


@lru_cache(maxsize=8192)
def _names(keys: str, name: str) -> bool:
    return re.fullmatch(keys, name) is not None


def _own_rule(column: Column) -> Rule:
    if column.decimals is None:
        return Rule(figures=column.figures)
    return Rule(str(Decimal(1).scaleb(-column.decimals)))


def _number(number: float, rule: Rule) -> float:
    if not math.isfinite(number):
        return number
    if (step := rule.step_at(number)) is None:
        return float(to_figures(number, rule.figures))
    return float(to_step(number, step))


def _cell(cell: Cell, rule: Rule) -> Cell:
    if isinstance(cell, float):
        return _number(cell, rule)
    if isinstance(cell, list | tuple) and cell and not isinstance(cell[0], str):
        return [_number(each, rule) for each in cell]
    return cell


def _column(column: Column, rule: Rule, number: float = 0.0) -> Column:
    step = rule.step_at(number)
    decimals = None if step is None else max(0, -int(step.as_tuple().exponent))
    return replace(column, decimals=decimals, figures=rule.figures)


def _value(value: Value, rule: Rule | None) -> Value:
    if rule is None:
        return replace(value, value=_cell(value.value, _own_rule(value.column)))
    number = value.value if isinstance(value.value, float) else 0.0
    return Value(_column(value.column, rule, number), _cell(value.value, rule), value.note)


def _table(table: Table, rules: Sequence[tuple[str, Rule]]) -> Table:
    columns, by_key = [], {}
    for column in table.columns:
        is_result = _IN_TABLES.fullmatch(column.key.rpartition(".")[2])
        rule = _rule(column.key, rules) if is_result else None
        columns.append(_column(column, rule) if rule else column)
        if rule or (table.shown and not column.key.startswith("stress")):  # that was set
            by_key[column.key] = rule or _own_rule(column)
    rows = [
        {key: _cell(cell, by_key[key]) if key in by_key else cell for key, cell in row.items()}
        for row in table.rows
    ]
    return replace(table, columns=columns, rows=rows)


def _float(values: Mapping[str, Value], key: str) -> float | None:
    number = values[key].value if key in values else None
    return number if isinstance(number, float) and math.isfinite(number) else None


def _limits(exact: Mapping[str, Value], rounded: Mapping[str, Value]) -> dict[str, Value]:
    """The index is the difference of the limits as they are reported."""
    liquid_pct, index_pct = _float(exact, "liquid_limit_pct"), _float(exact, "plasticity_index_pct")
    if liquid_pct is None or not index_pct:
        return {}
    whole_pct = _number(liquid_pct, _WHOLE)
    difference_pct = whole_pct - _number(liquid_pct - index_pct, _WHOLE)
    found = {"plasticity_index_pct": replace(rounded["plasticity_index_pct"], value=difference_pct)}
    before = chart_group(Plasticity(liquid_pct, index_pct))
    if "uscs" in rounded and chart_group(Plasticity(whole_pct, difference_pct)) != before:
        note = "From the limits before rounding. The soil is on a boundary of the chart."
        found["uscs"] = replace(rounded["uscs"], note=note)
    return found


def _fractions(
    exact: Mapping[str, Value], rounded: Mapping[str, Value], system: str
) -> dict[str, Value]:
    """Differences of the rounded percentages that pass, so that the fractions add up to 100."""
    found = {}
    for names in (("clay_pct", "silt_pct"), _FINE_TO_COARSE):
        passing_pct = below_pct = 0.0
        for key in (system + name for name in names):
            if (fraction_pct := _float(exact, key)) is None:
                break
            passing_pct += fraction_pct
            rule = _own_rule(rounded[key].column)
            above_pct = _number(passing_pct, rule)
            found[key] = replace(rounded[key], value=_number(above_pct - below_pct, rule))
            below_pct = above_pct
    return found


def _plot(plot: Plot, exact: Mapping[str, Value], rounded: Mapping[str, Value]) -> Plot:
    if plot.stage is not None:
        return plot
    traces = [_pick(each, exact, rounded) if each.style == "pick" else each for each in plot.traces]
    return replace(plot, traces=traces)


def _pick(pick: Trace, exact: Mapping[str, Value], rounded: Mapping[str, Value]) -> Trace:
    """A label that quotes one of the results quotes it as it is reported."""
    quoted = [
        (number, rounded[key])
        for place in (*pick.x[:1], *pick.y[:1])
        for key in exact
        if (number := _float(exact, key)) is not None and math.isclose(number, place)
    ]

    def reworded(written: re.Match[str]) -> str:
        for number, value in quoted:
            if written[0] in (f"{number:.{len(written[1] or '')}f}", number_text(number)):
                return value.column.text(value.value)
        return written[0]

    return replace(pick, label=_NUMBER.sub(reworded, pick.label))
