"""The incremental-loading oedometer test."""

from daq.methods.consolidation.analysis import analyze
from daq.methods.consolidation.sheet import TEMPLATE, ConsolidationSheet, plan, stress_kpa
from daq.sheets import Method

METHOD = Method(
    "consolidation",
    "One-dimensional consolidation",
    ConsolidationSheet,
    analyze,
    TEMPLATE,
    plan=plan,
    stress_kpa=stress_kpa,
)
