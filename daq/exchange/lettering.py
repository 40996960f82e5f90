"""Makes people's text fit to print."""

import re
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


def with_powers(number: str) -> str:
    """3.06e-08 as 3.06×10⁻⁸."""
    raised = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    return re.sub(r"e([+-]\d+)", lambda found: f"×10{str(int(found[1])).translate(raised)}", number)


def to_the_minute(utc: str) -> str:
    return utc[:16].replace("T", " ")
