"""Elapsed time is checked against the specimen, which knows nothing of any clock."""

import pytest

from daq.recorder.pauses import PAUSED

OK = ("ok", None)


@pytest.mark.parametrize("step_s", [3600, -3600, -400 * 86400])
def test_a_step_of_the_wall_clock_is_recorded_and_changes_no_elapsed_time(rig, night, step_s):
    async def story():
        async with rig.recording():
            await night.begin(["15 s", "30 s"])
            await rig.wait(10)
            await night.status()
            rig.clock.utc_offset_s += step_s
            await rig.wait(25)

    rig.clock.run(story())
    assert night.slots() == [OK, OK]
    assert night.worst_error_mm() < 0.002
    assert night.kinds().count("clock_stepped") == 1


def test_a_suspend_is_counted_and_named_as_the_cause(rig, night):
    async def story():
        async with rig.recording():
            await night.begin(["15 s", "1 min", "20 min"])
            await rig.wait(20.01)
            rig.clock.now_s += 1100
            await rig.wait(100)

    rig.clock.run(story())
    assert night.slots() == [OK, ("missed", PAUSED), OK]
    assert night.worst_error_mm() < 0.002
    assert night.kinds().count("paused") == 1
    assert night.alarms() == ["reading_missed", "increment_finished"]


def reboot(rig, night, wrong_by_s):
    async def story():
        async with rig.recording():
            await night.begin(["15 s", "1 min", "15 min"])
            await rig.wait(20)
        await rig.wait(600)
        rig.clock.boot_id = "second boot"
        rig.clock.utc_offset_s += wrong_by_s
        async with rig.recording():
            await rig.wait(60)
            attention = [each.kind for each in (await night.status()).alarms if each.urgent]
            with rig.clock.hold():
                rig.clock.utc_offset_s -= wrong_by_s
                await night.until(lambda: not wrong_by_s or "clock_corrected" in night.kinds())
                await rig.recorder.catch_up()
            await rig.wait(240)
        return attention

    return rig.clock.run(story())


def test_a_reboot_is_bridged_by_the_wall_clock_and_says_so(rig, night):
    assert reboot(rig, night, 0) == ["reading_missed"]
    assert [status for status, _ in night.slots()] == ["ok", "missed", "ok"]
    assert night.worst_error_mm() < 0.002
    assert night.kinds().count("clock_bridged") == 1
    assert "recorder_restarted" in night.alarms()


@pytest.mark.parametrize(
    ("wrong_by_s", "impossible"), [(-1.7e9, True), (-900, True), (-590, False), (3e8, True)]
)
def test_a_boot_with_a_wrong_date_is_put_right_when_the_clock_is(
    rig, night, wrong_by_s, impossible
):
    assert ("clock_doubtful" in reboot(rig, night, wrong_by_s)) == impossible
    assert night.slots() == [OK, ("missed", "The recorder was not running."), OK]
    assert night.worst_error_mm() < 0.002
    assert night.kinds().count("clock_doubtful_cleared") == impossible
    assert night.kinds().count("recorder_started") == 3  # once more to move to the true timeline
    assert not impossible or "load_unseen" not in night.kinds()


def test_an_increment_begun_under_a_wrong_date_moves_with_its_readings(rig, night):
    async def story():
        async with rig.recording():
            await rig.start(schedule=["15 s", "30 s"])
        await rig.wait(600)
        rig.clock.boot_id, rig.clock.utc_offset_s = "second boot", rig.clock.utc_offset_s - 5000
        async with rig.recording():
            await night.load(100)
            await rig.wait(20)
            await night.status()
            with rig.clock.hold():
                rig.clock.utc_offset_s += 5000
                await night.until(lambda: "clock_corrected" in night.kinds())
                await rig.recorder.catch_up()
            await rig.wait(15)

    rig.clock.run(story())
    assert night.slots() == [OK, OK]
    assert night.worst_error_mm() < 0.002
