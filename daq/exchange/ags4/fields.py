"""Numbers and text as AGS4 fields hold them."""

import math
import unicodedata
from collections.abc import Sequence

from daq.basics.half_up import to_figures, to_places
from daq.basics.text import one_line

_MOST_DIGITS = 6
_GREEK = "a v g d e z i th i k l m n x o p r s s t y f ch ps o"
_CYRILLIC = "a b v g d e zh z i y k l m n o p r s t u f kh ts ch sh shch ' y ' e yu ya"
_OTHERS = "ł:l đ:d ı:i œ:oe æ:ae ø:o ß:ss ð:d þ:th і:i є:ye ґ:g ј:j љ:lj њ:nj ћ:c ђ:dj џ:dz"
_SIGNS = '–:- —:- −:- ‘:\' ’:\' “:" ”:" „:" ≤:<= ≥:>= ≈:~ ±:+/- ×:x ·:. √:sqrt →:-> ⁄:/ №:No. °:deg'
_SPELLING = {
    **dict(zip(map(chr, range(ord("α"), ord("ω") + 1)), _GREEK.split(), strict=True)),
    **dict(zip(map(chr, range(ord("а"), ord("я") + 1)), _CYRILLIC.split(), strict=True)),
    **dict(pair.split(":") for pair in f"{_OTHERS} {_SIGNS}".split()),
}
# In soildaq's own sentences a Greek letter is a symbol, and not part of a word.
_SYMBOLS = {"σ": "sigma", "α": "alpha", "ρ": "rho", "ε": "epsilon", "γ": "gamma", "Δ": "delta "}
_SYMBOLS |= {"µ": "u", "μ": "u", "′": "'"}


def number_field(number: float, kind: str) -> str:
    """`kind` is a type such as 2DP, 3SF or 1SCI. Halves round up, as they do by hand."""
    if not math.isfinite(number):
        return ""
    digits = int(kind[0])
    if kind.endswith("DP"):
        return f"{to_places(number, digits):z.{digits}f}"
    figures = digits + kind.endswith("SCI")
    rounded = to_figures(number, figures)
    if kind.endswith("SCI"):
        return f"{rounded:.{digits}E}" if rounded else f"{0:.{digits}f}E+0"
    return f"{rounded:.{max(figures - 1 - rounded.adjusted(), 0)}f}" if rounded else "0"


def type_that_keeps(numbers: Sequence[float], kind: str) -> str:
    """`kind`, or the same with more digits where one of these numbers needs them."""
    for digits in range(int(kind[0]), _MOST_DIGITS):
        wider = f"{digits}{kind[1:]}"
        if all(float(number_field(number, wider)) == number for number in numbers):
            return wider
    return f"{_MOST_DIGITS}{kind[1:]}"


def holds(text: str) -> bool:
    """Whether the text can go into a field as it is. The checkers accept Latin-1 letters."""
    return text.isprintable() and all(ord(letter) < 256 for letter in text)


def peoples_text(text: str) -> str:
    """On one line, with letters that AGS4 cannot hold spelt in Latin ones."""
    return "".join(c if ord(c) < 256 else _spelt(c) for c in one_line(text))


def unconfusing(text: str) -> str:
    """The checker takes a quote and comma that end a line, or a bar after a comma, for faults."""
    return text.replace(",|", ", |").rstrip(", ")


def own_text(text: str) -> str:
    """soildaq's sentences, in plain ASCII."""
    return "".join(c if c.isascii() else _SYMBOLS.get(c) or _spelt(c) for c in one_line(text))


def _spelt(letter: str) -> str:
    if (spelling := _SPELLING.get(letter.lower())) is not None:
        return spelling.capitalize() if letter.isupper() else spelling
    parts = [c for c in unicodedata.normalize("NFKD", letter) if not unicodedata.combining(c)]
    if parts == [letter]:
        return "?"
    return "".join(part if part.isascii() else _spelt(part) for part in parts)
