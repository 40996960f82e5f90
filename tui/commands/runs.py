"""`soildaq runs`."""

from tui.commands._options import (
    DEFAULT_LAB,
    RESULTS,
    DbOption,
    JsonOption,
    LabOption,
    database_path,
    print_json,
)

PANEL = RESULTS


def command(lab: LabOption = DEFAULT_LAB, db: DbOption = None, as_json: JsonOption = False) -> None:
    """List the stored runs."""
    from daq.store.archive import Archive
    from tui.render import grid, show

    database, runs = database_path(lab, db), []
    if db is not None or not lab.exists() or database.exists():
        with Archive(database) as archive:
            runs = archive.runs()
    if as_json:
        keys = ("method", "station", "origin", "started_utc", "finished_utc")
        print_json([{"run": run.name} | {key: getattr(run, key) for key in keys} for run in runs])
        return
    rows = [
        (
            *(run.name, run.method, run.station or "", run.started_utc[:16].replace("T", " ")),
            run.origin if run.origin == "imported" else "finished" if run.finished_utc else "open",
        )
        for run in runs
    ]
    headings = ("Run", "Method", "Station", "Started (UTC)", "State")
    show(grid(headings, rows) if rows else "No run is stored yet.")
