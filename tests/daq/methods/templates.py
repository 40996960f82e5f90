"""Each method's commented sheet, as a person would fill it in."""

import re

from daq.methods import method_named


def filled_template(name):
    """The hydrometer's example readings are comments, so that its sheet can be recorded."""
    template = method_named(name).template
    if name != "hydrometer":
        return template
    return re.sub(r"^# (?=reading|  \{|\])", "", template, flags=re.M)
