"""Loads and readings on either side of a recorder that was down."""

import asyncio

import pytest

from daq.basics.errors import InputError
from daq.store.changes.annotations import Acknowledge
from daq.store.changes.late_loads import LateLoad
from daq.store.changes.runs import Finish, Load, StopRecorder
from daq.store.inbox import Inbox

DOWN = ("missed", "The recorder was not running.")
OK = ("ok", None)


def test_after_a_kill_the_run_keeps_its_time_zero_and_says_what_happened(rig, night):
    async def story():
        async with rig.recording():
            await night.begin()
            await rig.wait(20)
        night.as_if_killed()
        await rig.wait(100)
        async with rig.recording():
            await rig.wait(10)
            assert (await night.status()).needs_attention
            await rig.wait(120)
            return await night.status()

    status = rig.clock.run(story())
    assert night.slots() == [OK, DOWN, OK]
    assert night.worst_error_mm() < 0.002
    assert night.alarms() == ["recorder_restarted", "reading_missed", "increment_finished"]
    assert not status.needs_attention


def test_a_recorder_that_was_stopped_and_started_raises_no_alarm(rig, night):
    async def story():
        async with rig.recording():
            await night.begin(["1 h"])
            await rig.wait(10)
        await rig.wait(1800)  # most of the consolidation happens unwatched
        async with rig.recording():
            await rig.wait(10)

    rig.clock.run(story())
    assert night.alarms() == []
    assert night.kinds().count("resumed") == 1


@pytest.mark.parametrize("killed", [False, True])
def test_forecasts_carry_on_at_once_after_a_restart(rig, night, killed):
    """A loader that goes by the curve waits for them."""

    async def story():
        async with rig.recording():
            await night.begin(["1 h"])
            await rig.wait(30)
        if killed:
            night.as_if_killed()
        await rig.wait(5)
        assert not rig.rows("SELECT * FROM outlooks")
        async with rig.recording(outlooks=True):
            await night.until(lambda: rig.rows("SELECT * FROM outlooks"))

    rig.clock.run(story())


@pytest.mark.parametrize("down_s", [2, 20, 4000])
def test_a_trigger_stays_armed_and_is_not_fired_by_creep(rig, night, down_s):
    async def story():
        async with rig.recording():
            await night.begin()
            await rig.wait(40)
            await rig.submit(Load("R", 200))
            await rig.wait(2)
        await rig.wait(down_s)
        async with rig.recording():
            await rig.wait(6.03)
            loaded = night.hang(200)
            await rig.wait(5)
        return loaded

    assert rig.clock.run(story()) == pytest.approx(night.zero_utc(2), abs=0.1)
    assert night.stages()[1].zero_source == "trigger"


@pytest.mark.parametrize("down_s", [2, 300])
def test_a_load_that_was_being_confirmed_keeps_its_exact_time(rig, night, down_s):
    async def story():
        async with rig.recording():
            loaded = await night.begin()
            await rig.wait(1)
        await rig.wait(down_s)
        async with rig.recording():
            await rig.wait(5)
        return loaded

    assert rig.clock.run(story()) == pytest.approx(night.zero_utc(1), abs=0.1)
    assert "load_unseen" not in night.alarms()


@pytest.mark.parametrize("down_s", [1, 10, 100])
def test_an_armed_load_that_went_on_unseen_is_flagged_with_its_true_doubt(rig, night, down_s):
    async def story():
        async with rig.recording():
            await rig.start(schedule=["15 s"])
            await rig.submit(Load("R", 100))
            await rig.wait(2)
        await rig.wait(0.2 * down_s)
        loaded = night.hang(100)
        await rig.wait(0.8 * down_s)
        async with rig.recording():
            await rig.wait(20)
            assert (await night.status()).needs_attention
        return loaded

    loaded = rig.clock.run(story())
    (stage,) = night.stages()
    assert stage.zero_source == "estimated"
    assert abs(loaded - night.zero_utc(1)) < stage.zero_doubt_s < down_s / 2 + 0.2
    assert "load_unseen" in night.alarms()
    assert stage.slots[0].status != "ok"


@pytest.mark.parametrize("armed", [True, False])
def test_the_time_zero_of_an_unseen_load_is_entered_afterwards(rig, night, armed):
    async def story():
        async with rig.recording():
            await night.begin(["15 s", "2 min", "4 min"])
            await rig.wait(100)
            if armed:
                await rig.submit(Load("R", 200))
                await rig.wait(2)
        await rig.wait(10)
        loaded = night.hang(200)
        await rig.wait(100)
        async with rig.recording():
            await rig.wait(30)
            assert [each.kind for each in (await night.status()).alarms].count("load_unseen") == 1
            await rig.submit(LateLoad("R", 200, 130, 1.0, "me"))
            await rig.wait(120)
            assert not (await night.status()).needs_attention
        return loaded

    assert rig.clock.run(story()) == pytest.approx(night.zero_utc(2), abs=0.01)
    assert [stage.zero_source for stage in night.stages()] == ["trigger", "entered"]
    assert night.slots(2) == [DOWN, OK, OK]
    assert [(slot.status, slot.waived) for slot in night.stages()[0].slots] == [
        *[("ok", False), ("missed", True), ("missed", True)]
    ]


def test_an_unseen_load_is_noticed_even_seconds_after_load_now(rig, night):
    async def story():
        async with rig.recording():
            await rig.start()
            await rig.submit(Load("R", 100, now=True))
            night.hang(100)
            await rig.wait(6)
        night.hang(400)
        await rig.wait(3)
        async with rig.recording():
            await rig.wait(4)

    rig.clock.run(story())
    assert night.alarms() == ["load_unseen"]


def test_a_typed_time_that_the_gauge_contradicts_is_refused(rig, night):
    async def story():
        async with rig.recording():
            await night.begin()
            await rig.wait(20)
            with pytest.raises(InputError, match="The gauge saw increment 1"):
                await rig.submit(LateLoad("R", 100, 5, 1.0, "me"))
            with pytest.raises(InputError, match="before increment 1 began"):
                await rig.submit(LateLoad("R", 200, 600, 1.0, "me"))

    rig.clock.run(story())
    assert len(night.stages()) == 1


@pytest.mark.parametrize("early_s", [-0.01, 0.4, 6])
def test_a_weight_that_beats_the_command_is_still_found(rig, night, early_s):
    async def story():
        async with rig.recording():
            await rig.start()
            await rig.wait(20.3)
            loaded = night.hang(100) if early_s > 0 else None
            await rig.wait(max(early_s, 0))
            await rig.submit(Load("R", 100))
            await rig.wait(0.01)
            loaded = loaded or night.hang(100)
            await rig.wait(10)
        return loaded

    loaded, (stage,) = rig.clock.run(story()), night.stages()
    assert abs(loaded - night.zero_utc(1)) <= stage.zero_doubt_s + 1e-3 <= 0.51
    assert night.alarms() == []


@pytest.mark.parametrize("early_s", [0.4, 6])
def test_a_gauge_that_is_reset_just_before_arming_is_not_a_load(rig, night, early_s):
    async def story():
        async with rig.recording():
            await rig.start()
            await rig.wait(20.3)
            night.offset_mm = 1.5
            await rig.wait(early_s)
            await rig.submit(Load("R", 100))
            await rig.wait(8.03)
            loaded = night.hang(100)
            await rig.wait(5)
        return loaded

    assert rig.clock.run(story()) == pytest.approx(night.zero_utc(1), abs=0.1)


@pytest.mark.parametrize("after_s", [1, 3.1, 5])
def test_load_now_around_the_trigger_firing_makes_one_increment(rig, night, after_s):
    async def story():
        async with rig.recording():
            await night.begin()
            await rig.wait(after_s)
            await rig.submit(Load("R", 100, now=True))
            await rig.wait(20)

    rig.clock.run(story())
    (stage,) = night.stages()
    assert stage.slots[0].elapsed_s == 15
    assert night.alarms() == []


def test_finishing_while_a_load_is_confirmed_leaves_no_half_stage(rig, night):
    async def story():
        async with rig.recording():
            await night.begin()
            await rig.wait(2.9)
            await rig.submit(Finish("R"))
            await rig.wait(5)

    rig.clock.run(story())
    assert night.stages() == []
    assert "trigger_never_fired" in night.kinds()


def test_stopping_waits_for_the_reading_under_way(rig, night):
    cable = rig.laboratory.cable("dial")

    async def story():
        async with rig.recording():
            await rig.start()
            await rig.wait(0.5)
            cable.delay_s, asked = 0.2, len(cable.sent)
            waiting = asyncio.ensure_future(rig.wait(5))
            while len(cable.sent) == asked:
                await asyncio.sleep(0.005)
        waiting.cancel()

    rig.clock.run(story())
    assert len(rig.rows("SELECT 1 FROM readings WHERE unit = 'mm'")) == len(cable.sent)


def test_a_stop_meant_for_a_dead_recorder_does_not_end_the_next(rig, night):
    async def story():
        Inbox(rig.database).post(StopRecorder(pid=-1), rig.clock)
        async with rig.recording():
            await night.begin(["5 s"])
            await rig.wait(6)

    rig.clock.run(story())
    assert night.slots() == [OK]


def test_an_acknowledged_alarm_stops_calling_for_attention(rig, night):
    async def story():
        async with rig.recording():
            await night.begin(["15 s", "1 h"])
        await rig.wait(30)
        async with rig.recording():
            await rig.wait(5)
            for alarm in (await night.status()).alarms:
                await rig.submit(Acknowledge(alarm.id, "me"))
            return await night.status()

    assert not rig.clock.run(story()).needs_attention
    assert "acknowledged" in night.kinds()
