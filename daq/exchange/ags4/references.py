"""The client's references that key an AGS4 file: asked for, and never made up or changed."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from daq.errors import InputError
from daq.exchange.ags4.fields import holds
from daq.exchange.ags4.groups import has_group, is_in_situ
from daq.exchange.dossier import Dossier


@dataclass(frozen=True)
class Missing:
    run: str
    key: str
    label: str
    example: str


_NEEDED = {
    "project": ("Project number", "J1234"),
    "location": ("Borehole or trial pit", "BH1"),
    "top": ("Depth to the top of the sample", "4.5 m"),
    "reference": ("Sample reference", "12"),
    "type": ("Sample type", "U"),
}
_KEYS = ("project", "location", "reference", "type", "id", "specimen")


def missing_from(dossier: Dossier) -> list[Missing]:
    """A unique sample ID stands for reference and type, and "" says that the client has none."""
    if not has_group(dossier):
        return []
    sample = dossier.sheet.sample
    excused = is_in_situ(dossier) or bool(sample.id)
    given = {
        "project": bool((sample.project or "").strip()),
        "location": bool((sample.location or "").strip()),
        "top": sample.top_mm is not None,
        "reference": excused or sample.reference is not None,
        "type": excused or sample.type is not None,
    }
    absent = (key for key in _NEEDED if not given[key])
    return [Missing(dossier.name, f"sample.{key}", *_NEEDED[key]) for key in absent]


def check_references(dossiers: Sequence[Dossier]) -> None:
    if asked := [_asking(dossier) for dossier in dossiers if missing_from(dossier)]:
        raise InputError("\n".join(["AGS4 needs the client's references for each test.", *asked]))
    for dossier in dossiers:
        for key in _KEYS:
            if not holds(text := getattr(dossier.sheet.sample, key) or ""):
                raise InputError(
                    f"{dossier.name}: AGS4 holds only Latin letters on one line, and sample.{key} "
                    f"is {text!r}. Ask the client how their own AGS4 file spells it. "
                    + mend(dossier, [f"sample.{key}"])
                )
    projects = {dossier.sheet.sample.project: dossier.name for dossier in dossiers}
    if len(projects) > 1:
        listed = ", ".join(f"{run} is in '{project}'" for project, run in projects.items())
        raise InputError(f"An AGS4 file holds one project, but {listed}. Export them apart.")


def _asking(dossier: Dossier) -> str:
    keys = [each.key for each in missing_from(dossier)]
    return f"{dossier.name} lacks {', '.join(keys)}. {mend(dossier, keys)}"


def mend(dossier: Dossier, keys: Sequence[str]) -> str:
    them = "it" if len(keys) == 1 else "them"
    if dossier.path is not None:
        return f"Put {them} under [sample] in {dossier.path}."
    settings = " ".join(f"{key}=..." for key in keys)
    return f"Give {them} with `soildaq set {shlex.quote(dossier.name)} {settings}`."
