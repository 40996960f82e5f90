"""Each branch of the flow charts of ASTM D2487, and each side of their boundaries."""

import pytest

from calc.uscs import NON_PLASTIC, Gradation, Plasticity, chart_group, classify

LEAN, SILTY_CLAY, ORGANIC = Plasticity(40, 20), Plasticity(22, 6), Plasticity(40, 8, 25)


@pytest.mark.parametrize(
    ("plasticity", "symbol", "name"),
    [
        (LEAN, "CL", "Lean clay"),
        (Plasticity(40, 14.6), "CL", "Lean clay"),  # on the A-line
        (Plasticity(40, 14.5), "ML", "Silt"),
        (Plasticity(27.1, 27.1 - 20.1), "CL-ML", "Silty clay"),
        (Plasticity(20, 4), "CL-ML", "Silty clay"),
        (Plasticity(20, 3), "ML", "Silt"),
        (Plasticity(30, 6), "ML", "Silt"),
        (Plasticity(50, 25), "CH", "Fat clay"),
        (Plasticity(70, 30), "MH", "Elastic silt"),
        (NON_PLASTIC, "ML", "Silt"),
        (ORGANIC, "OL", "Organic silt"),
        (Plasticity(80, 50, 55), "OH", "Organic clay"),
        (Plasticity(80, 50, 60), "CH", "Fat clay"),  # a ratio of just 0.75
    ],
)
def test_the_plasticity_chart(plasticity, symbol, name):
    group = chart_group(plasticity)
    assert (group.symbol, group.name) == (symbol, name)


@pytest.mark.parametrize(("gradation", "plasticity", "symbol", "name"), [
    (Gradation(73, 23, 4, 49.7, 2.4), None, "GW", "Well-graded gravel with sand"),
    (Gradation(90, 8, 2, 4, 1), None, "GW", "Well-graded gravel"),
    (Gradation(8, 90, 2, 5, 1.5), None, "SP", "Poorly graded sand"),
    (Gradation(49, 49, 2, 6, 3), LEAN, "SW", "Well-graded sand with gravel"),
    (Gradation(90, 8, 2, 9, 3.1, True), None, "GP", "Poorly graded gravel with cobbles"),
    (Gradation(0, 95, 5, 7, 2), NON_PLASTIC, "SW-SM", "Well-graded sand with silt"),
    (Gradation(60, 28, 12, 90, 9), LEAN, "GP-GC", "Poorly graded gravel with clay and sand"),
    (Gradation(0, 92, 8, 3, 1), SILTY_CLAY, "SP-SC", "Poorly graded sand with silty clay"),
    (Gradation(20, 60, 20), SILTY_CLAY, "SC-SM", "Silty, clayey sand with gravel"),
    (Gradation(46, 5, 49), LEAN, "GC", "Clayey gravel"),
    (Gradation(2, 68, 30), ORGANIC, "SM", "Silty sand with organic fines"),
    (Gradation(0, 14, 86), LEAN, "CL", "Lean clay"),
    (Gradation(10, 5, 85), LEAN, "CL", "Lean clay with gravel"),
    (Gradation(15, 35, 50), LEAN, "CL", "Sandy lean clay with gravel"),
    (Gradation(25, 5, 70), ORGANIC, "OL", "Gravelly organic silt"),
])  # fmt: skip
def test_symbol_and_name(gradation, plasticity, symbol, name):
    group = classify(gradation, plasticity)
    assert (group.symbol, group.name) == (symbol, name)


def test_what_is_lacking_is_named_and_never_guessed():
    assert "limits" in classify(Gradation(0, 94, 6, 7, 2)).reason
    no_d10 = classify(Gradation(0, 89, 11), LEAN)
    assert no_d10.symbol is None
    assert "Cu" in no_d10.reason


def test_limits_above_the_u_line_are_noticed():
    assert Plasticity(30, 20).above_u_line
    assert not Plasticity(30, 19.8).above_u_line
