"""`soildaq calc`."""

from tui.commands._options import RESULTS, JsonOption, SheetArgument, print_json

PANEL = RESULTS


def command(sheet: SheetArgument, as_json: JsonOption = False) -> None:
    """Work out the results of a filled-in sheet."""
    from daq.analysis import analyze_sheet
    from tui.render import result_text, show

    result = analyze_sheet(sheet)
    if as_json:
        print_json(result.as_json())
    else:
        show(result_text(result))
