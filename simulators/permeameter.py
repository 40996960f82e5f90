"""Water through a specimen by Darcy's law: into a beaker on a balance, or out of a standpipe."""

import math
from dataclasses import dataclass

WATER_G_CM3 = 0.9982


@dataclass
class Permeameter:
    """The valve opens at `opened_s`. k then changes by the share `drift_per_s` each second."""

    k_m_s: float = 2e-5
    length_cm: float = 12.0
    area_cm2: float = 50.0
    head_cm: float = 100.0
    standpipe_cm2: float = 0.5
    drift_per_s: float = 0.0
    opened_s: float = math.inf

    def outflow_g(self, at_s: float) -> float:
        """Under a constant head. The 150 g beaker is emptied whenever it holds 800 g."""
        collected_g = WATER_G_CM3 * self._conductance_cm2(at_s) * self.head_cm
        return 150 + collected_g % 800

    def level_mm(self, at_s: float) -> float:
        """Under a falling head. The standpipe is refilled whenever it falls to a quarter."""
        fall = self._conductance_cm2(at_s) / self.standpipe_cm2
        return 10 * self.head_cm * math.exp(-(fall % math.log(4)))

    def _conductance_cm2(self, at_s: float) -> float:
        """The volume that has passed for each centimetre of head."""
        elapsed_s = max(at_s - self.opened_s, 0.0)
        weighted_s = elapsed_s * (1 + self.drift_per_s * elapsed_s / 2)
        return self.k_m_s * 100 * self.area_cm2 / self.length_cm * weighted_s
