"""Works out a sheet that is given as keywords, through the command line."""

import pytest
import tomli_w


@pytest.fixture
def write(tmp_path):
    def sheet(method, name="T", **keys):
        given = {key: value for key, value in keys.items() if value is not None}
        path = tmp_path / f"{name}.toml"
        path.write_text(tomli_w.dumps({"method": method, "id": name} | given), encoding="utf-8")
        return path

    return sheet


@pytest.fixture
def calc(soildaq, write):
    def result(method, **keys):
        outcome = soildaq("calc", write(method, **keys), "--json")
        assert outcome.status == 0, outcome.err
        return outcome.json

    return result


@pytest.fixture
def refusal(soildaq, write):
    def message(method, **keys):
        outcome = soildaq("calc", write(method, **keys))
        assert outcome.status == 2, outcome.out + outcome.err
        return outcome.err

    return message
