"""Checks the lab file's tables that `read_lab` leaves as they were written."""

from daq.alarms.settings import alarm_settings, backup_settings
from daq.exchange.letterhead import Letterhead
from daq.lab.config import Lab
from daq.limits import Limits
from daq.parsing.documents import validate


def check_tables(lab: Lab) -> None:
    """Raises InputError for a slip in [alarms], [backup], [laboratory] or [limits]."""
    alarm_settings(lab)
    backup_settings(lab)
    for name, form in (("laboratory", Letterhead), ("limits", Limits)):
        if table := lab.tables.get(name):
            validate(form, table, str(lab.path), name)
