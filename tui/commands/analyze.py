"""`soildaq analyze`."""

from tui.commands._options import (
    DEFAULT_LAB,
    RESULTS,
    DbOption,
    JsonOption,
    LabOption,
    RunArgument,
    database_path,
    print_json,
)

PANEL = RESULTS


def command(
    run: RunArgument, lab: LabOption = DEFAULT_LAB, db: DbOption = None, as_json: JsonOption = False
) -> None:
    """Work out the results of a stored run, finished or not."""
    from daq.analysis import analyze_recording
    from daq.store.archive import Archive
    from tui.render import result_text, show

    with Archive(database_path(lab, db)) as archive:
        result = analyze_recording(archive.recording(run))
    if as_json:
        print_json(result.as_json())
    else:
        show(result_text(result))
