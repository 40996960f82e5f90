"""Sedimentation, read by a sinker on a balance, a floating hydrometer or a person."""

from daq.methods.hydrometer.analysis import TITLE, analyze
from daq.methods.hydrometer.outlook import outlook
from daq.methods.hydrometer.sheet import TEMPLATE, HydrometerSheet, plan
from daq.sheets import Method

METHOD = Method("hydrometer", TITLE, HydrometerSheet, analyze, TEMPLATE, plan=plan, outlook=outlook)
