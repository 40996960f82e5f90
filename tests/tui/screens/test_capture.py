"""Guided weighing on the simulated balance."""

import pytest

from daq.analysis import analyze_recording
from daq.capture.session import open_capture
from daq.store.archive import Archive

HOUR_S = 3600


async def test_a_water_content_with_a_restart_while_it_is_in_the_oven(room, screens):
    pan = {"g": 0.0}
    room.laboratory.add_balance("bench", lambda at_s: pan["g"])
    room.laboratory.write_lab_file(room.rig.lab)

    async def weigh(user, grams):
        pan["g"] = grams
        await user.press("enter")
        await user.sees(f": {grams} g")

    async with screens(room.control) as user:
        await user.sees("bench free")
        await user.press("e")
        await user.sees("Nothing is registered")
        await user.press("n", "down")
        await user.type("T7")
        await user.press("enter")
        await user.sees("The container T7")
        await user.type("7.231")
        await user.press("ctrl+s")
        await user.sees("mass 7.231 g")
        await user.press("escape", "n")
        await user.sees("New test on bench")
        await user.press("w", "enter")
        await user.sees("New test: Water content")
        await user.type("W-1")
        await user.press("ctrl+s")

        # The masses are those of soiltestr's published example, with 14.93% and 15.47%.
        await user.sees("Enter alone skips it")
        await user.press("enter")
        await user.sees("Put it on bench-balance")
        await weigh(user, 7.162)
        await weigh(user, 15.375)
        await user.type("T7")
        await user.press("enter")
        await user.sees("T7 is registered")
        await user.type("14.659")
        await user.press("enter")
        await user.sees("Nothing is due")

    room.clock.now_s += 16 * HOUR_S
    async with screens(room.control) as user:
        await user.sees("W-1")
        await user.press("o")
        await user.sees("Trial 2 (T7)", "16 h")
        await user.press("enter")
        await user.sees("in the oven for 16 h")
        await weigh(user, 14.308)
        await weigh(user, 13.664)
        await user.press("enter")  # a stray key asks before it weighs again
        await user.sees("It is not due")
        await user.answers("escape")
        await user.press("f3")
        await user.sees("accepted as dry")
        room.clock.now_s += 2 * HOUR_S
        await user.press("escape")
        await user.sees("› Oven", "18 h")
        await user.until(lambda: "T7" not in user.screen.split("✓")[0])
        await user.press("enter")
        await user.sees("Put it on")
        await weigh(user, 14.308)
        await user.sees("constant mass", "Water content 15.2 %", "Press F8 to finish")
        await user.press("f8")
        await user.answers("enter")
        await user.sees("Finished", "Water content 15.2 %")
    with Archive(room.rig.database) as archive:
        trials = analyze_recording(archive.recording("W-1")).as_json()["trials"]
    assert [each["water_content_pct"] for each in trials] == pytest.approx([14.93, 15.47], abs=0.01)


async def test_a_weighing_can_be_cancelled_and_stores_nothing(room, screens):
    room.laboratory.add_balance("bench", lambda at_s: 9.5, stable=lambda at_s: False)
    room.laboratory.write_lab_file(room.rig.lab)
    sheet = {"method": "water-content", "id": "W", "trial": [{"container": "7 g"}]}
    open_capture(room.control, sheet, "sheet")
    async with screens(room.control) as user:
        await user.sees("water-content")
        await user.press("enter")
        await user.sees("Put it on")
        await user.press("enter")
        await user.sees("9.500 g, settling")
        await user.press("escape")
        await user.sees("cancelled, and nothing was stored", "Put it on")
    assert room.rig.rows("SELECT count(*) FROM amendments") == [(0,)]
