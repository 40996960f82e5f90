import math
import random

import pytest

from daq.recorder.trigger import Trigger

LOADED_S = 20.03


def watch(position, noise=0.0003, step=0.001, every=0.1, until=60, seed=1):
    history = [(t, round(position(t) / step) * step) for t in (-3, -2, -1)]
    trigger, scatter = Trigger(0.004, history), random.Random(seed)
    for n in range(round(until / every)):
        shown = round(scatter.gauss(position(n * every), noise) / step) * step
        if onset := trigger.feed(n * every, shown):
            return onset
    return None


def loaded(immediate, per_root_s):
    return lambda t: immediate + per_root_s * math.sqrt(t - LOADED_S) if t > LOADED_S else 0.0


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("immediate", "per_root_s"), [(0.05, 0.02), (0, 0.02), (0.006, 0.002)])
def test_time_zero_is_within_one_sample(immediate, per_root_s, sign, seed):
    onset = watch(loaded(sign * immediate, sign * per_root_s), seed=seed)
    assert onset.at_s == pytest.approx(LOADED_S, abs=0.1)


@pytest.mark.parametrize("noise", [0.0005, 0.002, 0.006])
def test_noise_does_not_fire_it(noise):
    assert watch(lambda t: 0.0, noise=noise, until=300) is None


@pytest.mark.parametrize(
    "knock",
    [
        lambda t: 0.08 * (0 < t < 0.3),
        lambda t: -0.05 * (0 < t < 2.5),
        lambda t: 0.2 * math.exp(-t / 1.5) * (t > 0),
        lambda t: 0.1 * math.exp(-t / 2) * math.cos(9 * t) * (t > 0),
    ],
)
def test_a_knock_is_passed_over_and_the_load_after_it_is_found(knock):
    onset = watch(lambda t: knock(t - 5) + loaded(0.05, 0.02)(t))
    assert onset.at_s == pytest.approx(LOADED_S, abs=0.1)


def test_one_count_of_a_coarse_gauge_is_not_a_load():
    assert watch(lambda t: 0.01 * (t > 10), noise=0, step=0.01) is None


@pytest.mark.parametrize("sign", [1, -1])
def test_a_load_is_found_while_the_last_increment_still_moves(sign):
    def position(t):
        return 0.03 * math.sqrt(t + 10) + loaded(sign * 0.05, sign * 0.02)(t)

    assert watch(position).at_s == pytest.approx(LOADED_S, abs=0.1)


def test_a_slow_instrument_gives_a_wider_doubt():
    onset = watch(loaded(0.05, 0.02), every=1.0)
    assert (onset.at_s, onset.doubt_s) == (20.5, 0.5)
