"""Makes people's text fit to print."""

import unicodedata


def printable(text: str) -> str:
    """Without control codes, and with each accent joined to its letter. Line breaks stay."""
    return "\n".join(
        "".join(c if c.isprintable() or c == "\N{NO-BREAK SPACE}" else " " for c in line)
        for line in unicodedata.normalize("NFC", text).splitlines()
    )


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def power_of_ten(power: int) -> str:
    return "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
