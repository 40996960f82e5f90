"""The incremental-loading oedometer test."""

from daq.methods.consolidation.analysis import TITLE, analyze
from daq.methods.consolidation.live import outlook
from daq.methods.consolidation.sheet import TEMPLATE, ConsolidationSheet, plan, stress_kpa
from daq.sheets import Method

METHOD = Method(
    "consolidation",
    TITLE,
    ConsolidationSheet,
    analyze,
    TEMPLATE,
    plan=plan,
    outlook=outlook,
    stress_kpa=stress_kpa,
)
