"""Finding, importing, comparing and delivering stored runs."""

import json

SHEET = """
method = "water-content"
id = "W[red]1"
sample = { location = "TP[/]3\\u001b[2J" }
trial = [{ container = "7.162 g", wet = "15.375 g", dry = "14.308 g" }]
"""


async def test_import_search_and_open(recorded, screens, tmp_path):
    (sheet := tmp_path / "w.toml").write_text(SHEET)
    async with screens(recorded) as user:
        await user.sees("b Browse")
        await user.press("b", "i")
        await user.type(f"{sheet}x")
        await user.press("enter")
        await user.sees("There is no file")
        await user.press("backspace")
        await user.answers("enter")
        await user.sees("Stored runs: 2", "W[red]1", "TP[/]3 [2J")
        assert "\x1b" not in user.screen
        await user.press("/")
        await user.type("quartz")
        await user.sees("No run matches")
        await user.press("ctrl+u")
        await user.type("water")
        await user.sees("Stored runs: 1")
        await user.press("enter")
        await user.sees("› W[red]1", "Water content 14.9 %")  # 1.067 g of water in 7.146 g


async def test_increments_are_overlaid_and_told_apart_by_letter(recorded, screens):
    def tags():
        drawn = "".join(row.partition("│")[2] for row in user.screen.splitlines()[3:-3])
        return {letter for letter in drawn if letter.isalpha()}

    async with screens(recorded) as user:
        await user.opens("R")
        await user.press("c")
        await user.sees("✓ A 1: 50 kPa", "✓ B 2: 100 kPa")
        await user.press("s")
        await user.sees("Share of the movement")
        assert tags() == {"A", "B"}
        await user.press("space")
        assert tags() == {"B"}


async def test_an_export_asks_before_it_replaces_and_for_missing_references(
    recorded, screens, tmp_path
):
    (tmp_path / "out.json").write_text("mine")
    async with screens(recorded) as user:
        await user.opens("R")
        await user.press("x", "left", "down")
        await user.type("out")
        await user.press("enter")
        await user.sees("Press Enter again")
        assert (tmp_path / "out.json").read_text() == "mine"
        await user.answers("enter")
        assert "increments" in json.dumps(json.loads((tmp_path / "out.json").read_text()))

        await user.press("x", "left", "left", "enter")
        await user.sees("Sample references")
        for field in user.app.screen.fields:
            await user.type("4.5 m" if field.placeholder.endswith(" m") else "U")
            await user.press("enter")
        await user.sees("Wrote", ".ags")
    assert '"CONS"' in next(tmp_path.glob("*.ags")).read_text()
