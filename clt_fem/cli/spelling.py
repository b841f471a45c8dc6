"""Symbols spelled out for a terminal whose code page lacks them, as Windows-1252 lacks Greek."""

import codecs
import sys
import unicodedata

from ..output.names import visible

SPELL_OUT = "clt_fem.spell_out"
_PLAIN = {"×": "x", "–": "-", "\u2212": "-", "°": " deg", "·": " ", "─": "-", "≤": "<=", "≥": ">="}


def _spelled(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and "LETTER" in name:
        letter = name.split("LETTER ")[1].split()[0].lower().replace("lamda", "lambda")
        return letter.title() if "CAPITAL" in name else letter
    stripped = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _PLAIN.get(character) or stripped or "?"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def printable(text: str) -> str:
    """Return the text as standard output will show it, so that columns can be laid out."""
    encoding = sys.stdout.encoding or "utf-8"
    return visible(text).encode(encoding, SPELL_OUT).decode(encoding)
