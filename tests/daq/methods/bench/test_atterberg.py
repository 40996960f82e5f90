"""Examples are named as in published-examples.json. Groups follow the ASTM D2487 flow charts."""

import math

import pytest
from pytest import approx


def cup(calc, blows, waters, **keys):
    return calc("atterberg", liquid=calc.rows(blows=blows, water_content=(waters, "%")), **keys)


def cone(calc, depths, waters, **keys):
    trials = calc.rows(penetration=(depths, "mm"), water_content=(waters, "%"))
    return calc("atterberg", liquid=trials, **keys)


def test_ll_soiltestr(calc):
    trials = calc.rows(
        blows=[35, 29, 28, 20],
        container=([7.162, 7.231, 7.192, 7.115], "g"),
        wet=([15.375, 14.659, 14.049, 19.141], "g"),
        dry=([14.308, 13.664, 13.137, 17.517], "g"),
    )
    result = calc("atterberg", liquid=trials)
    assert result["liquid_limit_pct"] == approx(15.4408, abs=1e-4)
    assert result["flow_index"] == approx(1.0972 * math.log(10), abs=1e-3)
    assert result["uscs"] is None and result["warnings"] == []


def test_ll_aarhaug_with_its_indices(calc):
    soil = {"plastic_limit": "19.6 %", "natural_water_content": "30 %", "clay": "20 %"}
    result = cup(calc, [16, 20, 33], [45.5, 41.5, 31.6], **soil)
    assert result["plasticity_index_pct"] == approx(17.41, abs=0.005)
    assert (result["liquidity_index"], result["activity"]) == approx((10.4 / 17.41, 0.8705), 1e-3)


def test_ll_pl_informe_gives_the_least_squares_limit_and_rejects_its_threads(calc):
    liquid = calc.rows(
        blows=[19, 24, 30],
        container=([10.79, 15.41, 9.77], "g"),
        wet=([38.14, 28.03, 32.94], "g"),
        dry=([29.98, 24.28, 26.32], "g"),
    )
    plastic = calc.rows(
        container=([15.96, 10.86], "g"), wet=([22.42, 17.56], "g"), dry=([21.02, 16.56], "g")
    )
    result = calc("atterberg", liquid=liquid, plastic=plastic)
    assert result["liquid_limit_pct"] == approx(41.36, abs=0.005)
    assert calc.failed(result) == {"repeatability"}


def test_threads_may_differ_by_exactly_the_limit(calc):
    assert calc("atterberg", plastic=calc.rows(water_content=([21.2, 23.8], "%")))["warnings"] == []


@pytest.mark.parametrize(
    ("fit", "limit"), [(None, 56.40), ("semi-log", 58.85), ("log-log", 58.245)]
)
def test_cone_gmisc_80g_by_each_fit(calc, fit, limit):
    result = cone(calc, [5.5, 7.8, 14.8, 22, 32], [39, 44.8, 52.5, 60.3, 67], fit=fit)
    assert result["liquid_limit_pct"] == approx(limit, abs=0.006)
    assert (fit or "linear") in result["remarks"]["liquid_limit_pct"]
    assert "penetration" in calc.failed(result)


@pytest.mark.parametrize(("fit", "water"), [("linear", 43.85), ("log-log", 44.40)])
def test_cone_gmisc_240g_as_a_curve_fit(calc, fit, water):
    result = cone(calc, [5, 9, 15, 22], [10, 20, 33, 48], fit=fit)
    assert result["liquid_limit_pct"] == approx(water, abs=0.006)


def test_the_60_g_cone_is_read_at_10_mm(calc):
    result = cone(calc, [8, 9, 11, 13], [46, 48, 52, 56], cone="60 g")
    assert result["liquid_limit_pct"] == approx(50) and result["warnings"] == []


def test_drops_are_averaged_and_must_agree(calc):
    drops = [
        ["14.8 mm", "15.2 mm"],
        ["17.6 mm", "18.4 mm"],
        ["21.6 mm", "22.4 mm", "22 mm"],
        "25 mm",
    ]
    trials = calc.rows(penetration=drops, water_content=([45, 48, 52, 55], "%"))
    result = calc("atterberg", liquid=trials)
    assert result["liquid_limit_pct"] == approx(50)
    assert len(result["warnings"]) == 1 and "trial 2" in result["warnings"][0]


@pytest.mark.parametrize(
    ("blows", "waters", "limit", "failed"),
    [
        ([20], [40], 40 * 0.973, set()),  # the factors are those of the D4318 table
        ([30, 30], [40, 40.4], 40.2 * 1.022, set()),
        ([25, 25], [40, 42], 41, {"one_point"}),
        ([40], [40], 40 * 1.6**0.121, {"blows"}),
    ],
)
def test_one_or_two_like_trials_are_a_one_point_test(calc, blows, waters, limit, failed):
    result = cup(calc, blows, waters)
    assert result["one_point"] and result["liquid_limit_pct"] == approx(limit, abs=0.02)
    assert calc.failed(result) == failed


@pytest.mark.parametrize(
    ("blows", "waters", "failed", "has_limit"),
    [
        ([12, 24, 48], [46, 42, 38], {"blows"}, True),
        ([16, 34], [46, 40], {"liquid_trials"}, True),
        ([15, 18, 21], [46, 45, 44], {"bracketed"}, True),
        ([16, 24, 34], [48, 36, 38], {"flow_curve"}, True),
        ([16, 24, 34], [40, 42, 44], {"flow_curve"}, False),
        ([24, 24, 24], [40, 42, 44], {"flow_curve"}, False),
    ],
)
def test_a_doubtful_flow_curve_warns(calc, blows, waters, failed, has_limit):
    result = cup(calc, blows, waters)
    assert calc.failed(result) == failed
    assert (result["liquid_limit_pct"] is not None) == has_limit


@pytest.mark.parametrize(
    "keys", [{"non_plastic": True}, {"plastic": "NP"}, {"plastic_limit": "24 %"}]
)
def test_a_non_plastic_soil_has_no_index(calc, keys):
    result = cup(calc, [25], [22], **keys)
    assert result["non_plastic"] and result["plasticity_index_pct"] is None
    assert result["uscs"] == "ML"


@pytest.mark.parametrize(
    ("liquid", "plastic", "symbol"),
    [(60, 25, "CH"), (60, 40, "MH"), (24, 18, "CL-ML"), (35, 30, "ML"), (40, 5, "CL")],
)
def test_the_limits_are_placed_on_the_plasticity_chart(calc, liquid, plastic, symbol):
    result = calc("atterberg", liquid_limit=f"{liquid} %", plastic_limit=f"{plastic} %")
    assert result["uscs"] == symbol
    assert calc.failed(result) == ({"u_line"} if plastic == 5 else set())


@pytest.mark.parametrize(
    ("trials", "words"),
    [
        ([{"blows": 0}], "blows"),
        ([{"blows": 24.5}], "blows"),
        ([{}], "`blows`"),
        ([{"blows": 25}, {"penetration": "20 mm"}], "mixes"),
    ],
)
def test_impossible_liquid_trials_are_refused(calc, trials, words):
    liquid = [trial | {"water_content": "40 %"} for trial in trials]
    assert words in calc.refusal("atterberg", liquid=liquid)


LEAN_CLAY = {"liquid_limit": "42 %", "plastic_limit": "21 %"}


@pytest.mark.parametrize(
    ("gravel", "fines", "keys", "symbol", "name"),
    [
        (60, 2, {"cu": 5, "cc": 2}, "GW", "Well-graded gravel with sand"),
        (5, 2, {"cu": 5, "cc": 2}, "SP", "Poorly graded sand"),
        (5, 8, {"d10": "0.1 mm", "d30": "0.4 mm", "d60": "0.8 mm", "plastic_limit": "NP"},
         "SW-SM", "Well-graded sand with silt"),
        (20, 30, {"liquid_limit": "24 %", "plasticity_index": "6 %"},
         "SC-SM", "Silty, clayey sand with gravel"),
        (5, 60, LEAN_CLAY, "CL", "Sandy lean clay"),
        (0, 95, LEAN_CLAY | {"oven_dried_liquid_limit": "28 %"}, "OL", "Organic clay"),
        (5, 30, {}, None, None),
    ],
)  # fmt: skip
def test_a_soil_is_classified_from_its_figures(calc, gravel, fines, keys, symbol, name):
    result = calc("classification", gravel=f"{gravel} %", fines=f"{fines} %", **keys)
    assert (result["uscs"], result["uscs_name"]) == (symbol, name)
    assert bool(result["warnings"]) == (symbol is None)


def test_a_soil_is_classified_from_its_own_tests(calc):
    sieves = calc.rows(opening=([9.5, 4.75, 0.075], "mm"), retained=([0, 100, 250], "g"))
    calc.write("s.toml", method="sieve", id="S-1", sieve=sieves, pan="150 g")
    calc.write("a.toml", method="atterberg", id="A-1", **LEAN_CLAY)
    result = calc("classification", grading="s.toml", atterberg={"sheet": "a.toml"})
    assert (result["uscs"], result["uscs_name"]) == ("SC", "Clayey sand with gravel")
    assert calc.column(result["sources"], "id") == ["S-1", "A-1"]
    assert "`grading` names" in calc.refusal("classification", grading="a.toml")


def test_fractions_must_add_up(calc):
    assert "110.0%" in calc.refusal("classification", gravel="30 %", sand="50 %", fines="30 %")
