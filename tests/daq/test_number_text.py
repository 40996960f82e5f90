"""The terminal and the screens round a half as the certificate does: away from zero."""

import pytest

from daq.basics.result import number_text


@pytest.mark.parametrize(
    ("number", "places", "expected"),
    [
        (2.675, {"decimals": 2}, "2.68"),  # its float is a little less
        (0.125, {"decimals": 2}, "0.13"),  # its float is exact, and would go to the even digit
        (-0.125, {"decimals": 2}, "-0.13"),
        (2.6749, {"decimals": 2}, "2.67"),
        (-0.004, {"decimals": 2}, "0.00"),
        (102.5, {"figures": 3}, "103"),
        (9.995, {"figures": 3}, "10.0"),
        (2.65e-8, {"figures": 2}, "2.7e-08"),
    ],
)
def test_a_half_rounds_away_from_zero(number, places, expected):
    assert number_text(number, **places) == expected
