"""Sieve sheets. Published examples are named by their source; the rest are worked by hand."""

import pytest
from pytest import approx

from daq.methods._grading.keys import opening_mm
from tests.daq.methods.templates import filled_template


def stack(openings_mm, amounts, key="retained", unit="g"):
    return [
        {"opening": f"{mm} mm", key: f"{amount} {unit}"}
        for mm, amount in zip(openings_mm, amounts, strict=True)
    ]


def passing(result):
    return [point["finer_pct"] for point in result["points"]]


def pick(result, *keys):
    return [result[key] for key in keys]


SAND = stack([4.75, 2, 0.425, 0.075], [0, 100, 200, 150])
SETTLING = {
    "hydrometer": "152H",
    "dry_mass": "50 g",
    "specific_gravity": 2.65,
    "temperature": "20 degC",
    "blank": 5,
    "split_sieve": "No. 200",
    "reading": [
        {"time": f"{minutes} min", "value": value}
        for minutes, value in ((0.5, 52), (2, 45), (30, 30), (250, 20), (1440, 12))
    ],
}
SILTY = {"dry_mass": "750 g", "washed_mass": "450 g", "pan": "0 g", "sieve": SAND}


def test_cie365_masses(calc):
    openings = [4.75, 2, 0.85, 0.425, 0.25, 0.15, 0.106, 0.075]
    masses = [12.5, 233.67, 144.13, 75.75, 25.47, 10.14, 5.5, 1.7]
    result = calc("sieve", dry_mass="509.86 g", pan="1 g", sieve=stack(openings, masses))
    assert passing(result) == approx([97.55, 51.72, 23.45, 8.59, 3.6, 1.61, 0.53, 0.2], abs=0.006)
    fractions = pick(result, "gravel_pct", "sand_pct", "fines_pct")
    assert fractions == approx([2.45, 97.35, 0.2], abs=0.006)
    sizes = pick(result, "d10_mm", "d30_mm", "d50_mm", "d60_mm", "cu", "cc")
    assert sizes == approx([0.454, 1.036, 1.899, 2.338, 5.15, 1.01], rel=0.005)
    assert pick(result, "uscs", "clay_pct", "warnings") == ["SP", None, []]


def test_cie365_percent_passing_is_interpolated_in_log_size(calc):
    openings = [75, 38, 19, 9.5, 4.75, 2, 0.425, 0.15, 0.075]
    result = calc(
        "sieve", sieve=stack(openings, [100, 70, 49, 36, 27, 20, 8, 5, 4], "passing", "%")
    )
    sizes = pick(result, "d10_mm", "d30_mm", "d50_mm", "d60_mm", "cu", "cc")
    assert sizes == approx([0.5502, 5.985, 19.64, 27.32, 49.65, 2.383], rel=0.001)
    assert pick(result, "gravel_pct", "sand_pct", "fines_pct") == approx([73, 23, 4])
    assert pick(result, "uscs", "uscs_name") == ["GW", "Well-graded gravel with sand"]


def test_mollebukta_by_iso_boundaries(calc):
    openings = [8, 4, 2, 1, 0.5, 0.25, 0.125, 0.063]
    masses = [12.8, 43.3, 66, 54.5, 59.9, 68.1, 40.2, 5.6]
    result = calc("sieve", pan="0.1 g", sieve=stack(openings, masses))
    assert pick(result, "d10_mm", "d30_mm", "d60_mm") == approx([0.207, 0.457, 1.589], abs=0.001)
    assert pick(result, "cu", "cc") == approx([7.66, 0.63], abs=0.006)
    assert pick(result["iso"], "gravel_pct", "fines_pct") == approx([34.84, 0.03], abs=0.005)


def test_mgs1_uses_the_recovered_mass_and_has_no_d10(calc):
    sieves = stack([2, 1, 0.5, 0.25, 0.125, 0.075], [0.09, 0.8, 6.09, 7.27, 10.44, 13.65])
    keys = {"dry_mass": "50.18 g", "pan": "11.42 g", "sieve": sieves}
    result = calc("sieve", **keys)
    found = pick(result, "recovered_g", "loss_pct", "fines_pct")
    assert found == approx([49.76, 0.84, 22.95], abs=0.005)
    assert result["d50_mm"] == approx(0.1241, abs=0.0001)
    assert pick(result, "d10_mm", "cu", "uscs", "warnings") == [None, None, None, []]
    assert "23.0% at 75 µm" in result["remarks"]["d10_mm"]
    assert calc("sieve", **keys, plastic_limit="NP")["uscs_name"] == "Silty sand"
    assert "0.84%" in calc("sieve", **keys, limits={"sieve_loss": "0.3 %"})["warnings"][0]


@pytest.mark.parametrize(
    ("text", "size_mm"),
    [
        *(("No. 4", 4.75), ("no 200", 0.075), ("#40", 0.425), ("Nº 10", 2), ("100 mesh", 0.15)),
        *(("3/4 in", 19), ('3/8"', 9.5), ("1 1/2 in", 37.5), ("3 in", 75), ("63 µm", 0.063)),
    ],
)
def test_a_sieve_is_named_by_number_or_opening(text, size_mm):
    assert opening_mm(text) == size_mm


@pytest.mark.parametrize(
    "keys",
    [
        {"pan": "50 g", "sieve": SAND[::-1]},
        {"dry_mass": "500 g", "sieve": SAND},
        {"air_dry_mass": "510 g", "water_content": "2 %", "sieve": SAND},
        {"sieve": [*SAND, {"opening": "pan", "gross": "350 g", "tare": "300 g"}]},
        {"pan": "50 g", "sieve": stack([4.75, 2, 0.425, 0.075], [0, 100, 300, 450], "cumulative")},
        {"dry_mass": "500 g", "washed_mass": "454 g", "pan": "3 g", "sieve": SAND},
        {"dry_mass": "500 g", "washed": True, "pan": "3 g", "sieve": SAND},
        {
            "pan_gross": "350 g",
            "pan_tare": "300 g",
            "sieve": [
                {"number": number, "tare": "400 g", "gross": f"{400 + held} g"}
                for number, held in ((4, 0), (10, 100), (40, 200), (200, 150))
            ],
        },
    ],
)
def test_every_way_of_weighing_one_stack_gives_one_curve(calc, keys):
    result = calc("sieve", **keys)
    assert passing(result) == approx([100, 80, 40, 10])
    assert result["warnings"] == []


def test_a_subsample_stands_for_all_that_passed(calc):
    sieves = stack([19, 4.75, 0.425, 0.075], [1000, 3000, 100, 60])
    sieves[1] |= {"subsample": "200 g", "subsample_washed": "162 g", "passed": "6000 g"}
    result = calc("sieve", dry_mass="10 kg", pan="2 g", sieve=sieves)
    assert passing(result) == approx([90, 60, 30, 12])
    assert [point["origin"] for point in result["grading"]] == 2 * ["dry sieve"] + 2 * ["wet sieve"]


def test_a_subsample_of_washed_soil_leaves_out_what_was_washed_away(calc):
    sieves = stack([4.75, 0.425, 0.075], [400, 50, 50])
    sieves[0]["subsample"] = "100 g"
    result = calc("sieve", dry_mass="1000 g", washed_mass="800 g", pan="0 g", sieve=sieves)
    assert passing(result) == approx([60, 40, 20])


def test_cobbles_are_left_out_of_the_classification(calc):
    result = calc("sieve", sieve=stack([150, 75, 4.75, 0.075], [100, 50, 40, 30], "passing", "%"),
                  liquid_limit="40 %", plastic_limit="20 %")  # fmt: skip
    assert pick(result, "cobbles_pct", "gravel_pct", "sand_pct") == approx([50, 10, 10])
    assert result["uscs_name"] == "Sandy lean clay with gravel and cobbles"


def test_what_lies_beyond_the_stack_is_null(calc):
    result = calc("sieve", pan="10 g", sieve=stack([2, 0.425], [50, 40]))
    unknown = pick(result, "d60_mm", "gravel_pct", "fines_pct", "uscs")
    assert unknown == [None] * 4
    assert result["medium_sand_pct"] == approx(40)


def test_lost_mass_is_a_warning(calc):
    (warning,) = calc("sieve", dry_mass="520 g", pan="50 g", sieve=SAND)["warnings"]
    assert "lost 3.85%" in warning


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"dry_mass": "300 g"}, "dry_mass"),
        ({"pan": None}, "dry_mass"),
        ({"dry_mass": "400 g", "washed_mass": "500 g"}, "washed_mass"),
        ({"sieve": [*SAND, SAND[1]]}, "twice"),
        ({"sieve": []}, "sieve"),
        ({"sieve": stack([2], [-1])}, "retained"),
        ({"sieve": stack([2], [0]), "pan": "0 g"}, "empty"),
        ({"sieve": [{"opening": "No. 9", "retained": "1 g"}]}, "No. 9"),
        ({"sieve": [{"opening": 4, "retained": "1 g"}]}, '"No. 4" or "4 mm"'),
        ({"sieve": [{"opening": "2 mm", "gross": "300 g"}]}, "tare"),
        ({"sieve": [{"opening": "2 mm", "gross": "300 g", "tare": "310 g"}]}, "less than `tare`"),
        ({"sieve": stack([2, 1], [50, 60], "passing", "%")}, "passing"),
        ({"sieve": stack([2, 1], [50, 40], "cumulative")}, "cumulative"),
        ({"hydrometer": SETTLING | {"dry_mass": "5 mm"}}, "hydrometer.dry_mass"),
    ],
)
def test_an_impossible_stack_is_refused(refusal, keys, named):
    assert named in refusal("sieve", **{"pan": "50 g", "sieve": SAND} | keys)


def test_a_join_is_the_same_in_either_sheet_and_from_stored_runs(calc, write, soildaq):
    assert soildaq("import", write("sieve", "S", **SILTY)).status == 0
    assert soildaq("import", write("hydrometer", "H", **SETTLING)).status == 0
    assert soildaq("import", write("sieve", "J", **SILTY, hydrometer={"run": "H"})).status == 0
    results = [
        calc("sieve", **SILTY, hydrometer=SETTLING),
        calc("hydrometer", **SETTLING, sieve=SILTY),
        calc("hydrometer", **SETTLING, sieve={"run": "S"}),
        calc("sieve", **SILTY, hydrometer="H.toml"),
        soildaq("analyze", "J", "--json").json,
    ]
    for result in results:
        fine = [point["finer_pct"] for point in result["grading"][3:]]
        assert fine == approx([40, *(0.4 * 2 * net for net in (47, 40, 25, 15, 7))])
        assert 0.002 < result["d10_mm"] == results[0]["d10_mm"] < 0.003
        assert result["warnings"] == []


def test_a_mismatch_at_the_join_is_reported(calc):
    result = calc("sieve", **SILTY, hydrometer=SETTLING | {"split_sieve": "No. 10"})
    assert result["mismatch_pct"] == approx(650 / 750 * 94 - 40)
    assert "above the sieves" in result["warnings"][0]
    kept = [point["finer_pct"] for point in result["grading"][4:]]
    assert kept == approx([650 / 750 * 30, 650 / 750 * 14])  # the rest contradict the 75 µm sieve


@pytest.mark.parametrize("method", ["sieve", "hydrometer"])
def test_the_template_is_a_sound_sheet(soildaq, tmp_path, method):
    (tmp_path / "t.toml").write_text(filled_template(method), encoding="utf-8")
    assert soildaq("calc", "t.toml", "--json").json["warnings"] == []
