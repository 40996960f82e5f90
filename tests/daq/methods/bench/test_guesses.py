"""What a person tries first is either read, or answered with where it belongs."""

from pathlib import Path

import pytest

TIN = {"container": "10 g", "wet": "30 g", "dry": "26 g"}
CORE = {"volume": "100 cm3", "soil": "180 g", "water_content": "20 %"}


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        (TIN, "belongs in a row: trial = [{ container"),
        ({"trial": TIN}, "[[trial]]"),
        ({"trial": [TIN | {"operator": "Ann"}]}, "belongs at the top"),
        ({"trial": [TIN], "location": "BH1"}, "belongs in the table `sample`"),
    ],
)
def test_a_key_in_the_wrong_place_is_sent_to_the_right_one(calc, keys, says):
    assert says in calc.refusal("water-content", **keys)


@pytest.mark.parametrize(("allowed", "verdict"), [("±2 %", "pass"), ("1 %", "fail")])
def test_one_figure_for_the_water_range_holds_either_way(calc, allowed, verdict):
    result = calc("core-cutter", optimum_water_content="21.5 %", water_range=allowed, **CORE)
    assert result["verdict"] == verdict


def test_a_test_with_no_plot_still_gives_its_results(calc):
    assert calc("water-content", "--plot", "w.svg", trial=[TIN])["water_content_pct"] == 25
    assert not Path("w.svg").exists()


def test_the_plasticity_chart_names_its_regions(calc):
    calc("atterberg", "--plot", "a.svg", liquid_limit="40 %", plastic_limit="20 %")
    drawn = Path("a.svg").read_text(encoding="utf-8")
    assert all(f">{name}<" in drawn for name in ("CL", "CH", "ML", "MH"))
