"""Replays, driven by keys and the mouse."""

import pytest

from daq.exchange.importing import import_sheet
from tui.screens.app import ReplayApp


async def settled(user):
    screen = user.app.screen
    await user.until(lambda: screen.player and screen.shown_s == screen.player.at_s)
    return screen.picture.recording


async def test_each_moment_shows_only_what_was_known(recorded, screens):
    before = recorded.database.read_bytes()
    async with screens(ReplayApp(recorded.database, "R")) as user:
        await user.sees("▶ Playing 1×")
        await user.press("space", "home", "n", ">")
        await user.sees("‖ Paused", "50 kPa · 0:00:15")
        known = await settled(user)
        assert [slot.status for slot in known.stages[0].slots[:2]] == ["ok", "pending"]
        assert "t50 =" not in user.screen
        count = len(known.series[1, "displacement"].value)
        await user.press(".", ".", ",")
        assert len((await settled(user)).series[1, "displacement"].value) == count + 1

        await user.press("n", "left")
        await user.sees("Increment 1: 50 kPa", "t50 =")
        assert (2, "displacement") not in (await settled(user)).series
        await user.pilot.click("#transport", offset=(60, 0))
        await user.sees("Increment 2: 100 kPa")
        await user.press("+", "+", "-")
        await user.sees("Paused 2×")
    assert recorded.database.read_bytes() == before
    assert not recorded.lab.exists()


@pytest.mark.parametrize("name", ["R", "BRO-380415-4.83"])
async def test_played_to_its_end_it_gives_what_analyze_gives(
    name, recorded, screens, soildaq, request
):
    if name != "R":
        sheet = request.getfixturevalue("shared") / "sheets/consolidation-logged.toml"
        import_sheet(sheet, recorded.database)
    async with screens(ReplayApp(recorded.database, name, speed=64), (160, 50)) as user:
        await user.sees("■ End")
        await settled(user)
        shown = user.app.screen.picture.result.as_json()
    assert shown == soildaq("analyze", name, "--db", recorded.database, "--json").json
