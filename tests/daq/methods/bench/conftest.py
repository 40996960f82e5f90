"""Runs sheets, given as keys, through `soildaq calc`."""

from pathlib import Path

import pytest
import tomli_w


class Desk:
    def __init__(self, soildaq):
        self.soildaq = soildaq

    def write(self, file, /, **keys):
        Path(file).parent.mkdir(exist_ok=True)
        Path(file).write_text(tomli_w.dumps({k: v for k, v in keys.items() if v is not None}))
        return file

    def __call__(self, method, *options, **keys):
        sheet = self.write("sheet.toml", **{"method": method, "id": "T"} | keys)
        outcome = self.soildaq("calc", sheet, "--json", *options)
        assert outcome.status == 0, outcome.err
        return outcome.json

    def refusal(self, method, **keys):
        sheet = self.write("sheet.toml", **{"method": method, "id": "T"} | keys)
        outcome = self.soildaq("calc", sheet)
        assert outcome.status == 2, outcome.out + outcome.err
        return outcome.err

    @staticmethod
    def rows(**columns):
        """Each keyword is a key, with a list of numbers or (numbers, unit)."""
        written = [
            [f"{n} {cells[1]}" for n in cells[0]] if isinstance(cells, tuple) else cells
            for cells in columns.values()
        ]
        return [dict(zip(columns, row, strict=True)) for row in zip(*written, strict=True)]

    @staticmethod
    def failed(result):
        return {check["name"] for check in result["checks"] if not check["passed"]}

    @staticmethod
    def column(rows, key):
        return [row[key] for row in rows]


@pytest.fixture
def calc(soildaq):
    return Desk(soildaq)
