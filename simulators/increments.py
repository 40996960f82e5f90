"""Seeded load increments with known answers, for judging an analysis."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

from simulators.consolidometer import degree_of_consolidation

T50, T90, T95 = 0.196731, 0.848085, 1.129007

# Log cycles of creep at a time factor.
CREEP_LAWS: dict[str, Callable[[float], float]] = {
    "after primary": lambda t: math.log10(max(t / T95, 1)),
    "gradual": lambda t: math.log10(1 + t),
    "from the start": lambda t: math.log10(1 + t / T50),
    "with effective stress": lambda t: degree_of_consolidation(t) * math.log10(1 + t / T90),
    "fading": lambda t: (1 - (1 + (t / 1.5) ** 2) ** -0.04) / (0.08 * math.log(10)),
    "power": lambda t: ((1 + t / T90) ** 0.06 - 1) / (0.06 * math.log(10)),
}

SCHEDULES_MIN: dict[int, tuple[float, ...]] = {
    14: (0.1, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440),
    22: (*((n / 2) ** 2 for n in range(1, 11)), 36, 49, 64, 81, 100, 121, 144, 196, 256, 400, 600,
         1440),
    200: tuple(1440 / 86400 ** (1 - n / 199) for n in range(200)),
}  # fmt: skip


@dataclass(frozen=True)
class KnownIncrement:
    """Immediate compression, and creep a log cycle, are shares of the primary compression."""

    t50_min: float = 5.0
    primary_mm: float = 0.6
    immediate_share: float = 0.1
    creep_share: float = 0.05
    law: str = "gradual"
    resolution_mm: float = 0.001
    noise_mm: float = 0.0005
    seed: int = 0

    @classmethod
    def drawn(cls, seed: int) -> "KnownIncrement":
        chance = random.Random(seed)
        resolution_mm = chance.choice((0.001, 0.002))
        return cls(
            t50_min=30 ** chance.random(),
            primary_mm=0.15 * 10 ** chance.random(),
            immediate_share=chance.uniform(0, 0.25),
            creep_share=chance.uniform(0, 0.12),
            law=chance.choice(list(CREEP_LAWS)),
            resolution_mm=resolution_mm,
            noise_mm=resolution_mm / 2,
            seed=seed,
        )

    def time_min(self, time_factor: float) -> float:
        return self.t50_min * time_factor / T50

    def true_mm(self, time_min: float) -> float:
        if time_min <= 0:
            return 0.0
        factor = T50 * time_min / self.t50_min
        creep = self.creep_share * CREEP_LAWS[self.law](factor)
        return self.primary_mm * (self.immediate_share + degree_of_consolidation(factor) + creep)

    def read_mm(self, times_min: list[float] | tuple[float, ...]) -> list[float]:
        chance = random.Random(self.seed + 1_000_003)
        shown = (chance.gauss(self.true_mm(each), self.noise_mm) for each in times_min)
        return [round(round(each / self.resolution_mm) * self.resolution_mm, 6) for each in shown]
