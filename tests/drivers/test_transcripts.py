import pytest

from drivers.mitutoyo import Mitutoyo
from drivers.modbus import Modbus, Point
from drivers.readings import Fault, Reading


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (b"01A+0000.123\r", Reading(0.123, "mm")),
        (b"01A-001.2340\r", Reading(-1.234, "mm")),
        (b"02A+0000.123\r", None),
        (b"01A+000.123\r", Fault.GARBLED),
        (b"911\r", Fault.NO_SENSOR),
    ],
)
def test_mitutoyo(frame, expected):
    protocol = Mitutoyo("mm")
    assert protocol.request() == b"1\r"
    assert protocol.feed(frame) == expected


def test_modbus_follows_the_r4dcb08_manual():
    protocol = Modbus(Point("degC", scale=0.1), tcp=False)
    assert protocol.request() == bytes.fromhex("01 03 00 00 00 01 84 0A")
    assert protocol.feed(bytes.fromhex("01 03 02 FF 90 F9 D8")).value == pytest.approx(-11.2)
