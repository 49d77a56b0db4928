"""What one cell of a table holds: a number, nothing, a time, a unit, a fault or a name."""

import math
import re
import unicodedata

MISSING = ("", "#N/A", "NaN", "nan", "NAN", "-nan")
_SPACES = " \xa0\u202f\u2009'’"


def _number(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+(?:[{mark}]\d*)?"
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+−]?\d+)?"
    return re.compile(rf"[-+−]?(?:{plain}|{grouped}|inf|infinity)", re.ASCII | re.IGNORECASE)


_NUMBER = {".": _number(".", ","), ",": _number(",", ".")}
_TO_PYTHON = {
    mark: str.maketrans(f"{mark}−", ".-", group + _SPACES) for mark, group in (".,", ",.")
}
_TIME = re.compile(r"\d[-:/.]\d|\d.*\d{4}|\d{4}\D+\d")
_FAULT = re.compile(
    r"#\S+[!?]|#+|n/?a|null|none|(?-i:ERR(OR)?)\W*\d*|bad( .*)?|fault|fail(ed)?|invalid|missing"
    r"|no data|over(flow|load|range)?|offline|(i/o )?timeout|\?+|[-+<>]?[\d.,]+\s?\S{0,3}",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-=_+: ]+|.*[°º%‰].*|\w{1,4}[²³]?/\w{1,4}[²³]?|deg.{0,9}|units?:?"
    r"|[kmµμunhc]?([sgmlavwnjk]|hz|pa|bar|ohms?|wh|nm)|[cfh]|(milli)?sec(ond)?s?|min(ute)?s?"
    r"|hours?|days?|volts?|amps?|celsius|kelvin|percent|pct|psi[ag]?|rpm|pp[mb]|db|rad|counts?"
    r"|a\.u\.|utc|(yy|hh|dd).*",
    re.IGNORECASE,
)


def marks(cell: str) -> list[str]:
    """Return the decimal marks under which a cell is a number: both for 12, and for 1,234."""
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]


def value(cell: str, decimal: str) -> float | None:
    """Return a cell's number, NaN if it is missing, or None if it holds something else."""
    if _NUMBER[decimal].fullmatch(cell):
        return float(cell.translate(_TO_PYTHON[decimal]))
    return math.nan if cell in MISSING else None


def kind(cell: str) -> str:
    """Return "missing", "number", "time", "fault" (what stands for a failed reading) or "word"."""
    if cell in MISSING:
        return "missing"
    if marks(cell):
        return "number"
    if ":" not in cell and _FAULT.fullmatch(cell):
        return "fault"
    return "time" if _TIME.search(cell[:60]) else "word"


def is_unit(cell: str) -> bool:
    """Say whether a cell looks like a unit, or like a rule drawn under the names."""
    is_reading = kind(cell) == "fault" and not cell.startswith("1/")  # 5% and n/a are not units
    return len(cell) < 60 and not is_reading and _UNIT.fullmatch(cell) is not None


def is_comment(cell: str) -> bool:
    """Say whether a first cell opens a comment. A spreadsheet's #N/A or #DIV/0! does not."""
    return cell.startswith("#") and not re.fullmatch(r"#[A-ZÄÖÜ/0]+[!?]|#N/?[AVDB]|#NAME\?", cell)


def plain_name(name: str) -> str:
    """Reduce a column name to what matters: no spaces, letter case or variant characters."""
    letters = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\s\u200b\ufeff]", "", letters)
