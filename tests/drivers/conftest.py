"""A bench in real time, and a rack for its instruments."""

import time

import pytest

from drivers.rack import Rack
from simulators.bench import Bench


@pytest.fixture
def bench():
    with Bench(time.monotonic) as bench:
        yield bench


@pytest.fixture
async def rack(bench):
    rack = Rack(time.monotonic)
    yield rack
    await rack.close()
