"""Tell a table's title, names and units from its data."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from qg_core.reading import _cells, _text
from qg_core.reading._text import Row

FIRST_LINE = "first_line=N (--first-line N)"


class Layout(NamedTuple):
    """Where the data start, and what each of their rows must look like."""

    separator: str
    first_line: int
    names: list[str]  # one for each column; empty text where there is none
    kinds: list[str]  # what each column mostly holds
    least: int  # a row with fewer cells has lost a number

    def is_comment(self, cells: list[str]) -> bool:
        """In a column of labels, "#3" is a label."""
        labelled = self.kinds[0] == "word" and len(cells) >= len(self.names)
        return _cells.is_comment(cells[0]) and not (labelled and any(map(_cells.marks, cells)))


def find_layout(
    lines: list[str], separator: str, wanted: Sequence[str], first_line: int | None
) -> Layout:
    """Judge from the first lines of a file, and from the plain names that are asked for."""
    rows = list(_text.rows("\n".join(lines), separator))
    plain = [row for row in rows if not _cells.is_comment(row.cells[0])]
    body = [row.cells for row in plain if any(map(_cells.marks, row.cells))]
    if not body:
        raise ValueError(
            "it has no table of numbers near its start. Numbers must stand alone in their cells; "
            "if the columns were not recognised, pass separator= (--separator)."
        )
    body = body[len(body) // 2 :]
    usual = Counter(map(len, body)).most_common(1)[0][0]
    body = [cells for cells in body if len(cells) == usual]
    width = max(len(_trimmed(cells)) for cells in body)
    kinds = [_usual_kind([cells[place] for cells in body[-50:]]) for place in range(width)]

    if first_line is None:
        start = next((row.line for row in plain if _fits(row, kinds)), plain[-1].line)
    else:
        start = first_line
    above = [row for row in rows if row.line < start]
    header = _find_header(above, lines, separator, kinds, wanted, first_line is not None)
    if first_line is None:
        first_line = _data_start(plain, header, kinds, start, wanted)

    names = [] if header is None else header.cells
    if names:
        width = max(len(_trimmed(names)), min(len(names), width))
    names, kinds = (names + [""] * width)[:width], (kinds + ["missing"] * width)[:width]
    numeric = [place + 1 for place, kind in enumerate(kinds) if kind == "number"]
    least = width if separator == " " else max(numeric, default=1)
    return Layout(separator, first_line, names, kinds, least)


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((place + 1 for place, cell in enumerate(cells) if cell), default=0)]


def _usual_kind(cells: list[str]) -> str:
    counts = Counter(_cells.kind(cell) for cell in cells if cell not in _cells.MISSING)
    if 3 * counts["number"] >= counts.total() > 0:
        return "number"
    return counts.most_common(1)[0][0] if counts else "missing"


def _found(row: Row, kinds: list[str], where: str) -> set[str]:
    """Return what a row holds in the columns of one kind."""
    return {_cells.kind(x) for x, kind in zip(row.cells, kinds, strict=False) if kind == where}


def _fits(row: Row, kinds: list[str]) -> bool:
    """Say whether a row is like the data, and unlike a setting such as "Sample rate,10"."""
    numeric = _found(row, kinds, "number")
    return (
        "number" in numeric
        and not numeric & {"word", "time"}
        and "word" not in _found(row, kinds, "time")
        and "number" not in kinds[len(row.cells) :]
    )


def _is_text(row: Row, kinds: list[str]) -> bool:
    """Say whether a row has words or units where the data have numbers, and no time stamp."""
    found = _found(row, kinds, "number")
    worded = found & {"word", "time"} or _has_unit(row, kinds)
    return bool(worded) and "number" not in found and "time" not in _found(row, kinds, "time")


def _is_units(row: Row, kinds: list[str]) -> bool:
    return _is_text(row, kinds) and _has_unit(row, kinds)


def _has_unit(row: Row, kinds: list[str]) -> bool:
    """In a column of labels, "A" is a label."""
    return any(
        _cells.is_unit(x) for x, kind in zip(row.cells, kinds, strict=False) if kind != "word"
    )


def _names(row: Row, wanted: Sequence[str]) -> bool:
    return any(cell and _cells.plain_name(cell) in wanted for cell in row.cells)


def _find_header(
    above: list[Row],
    lines: list[str],
    separator: str,
    kinds: list[str],
    wanted: Sequence[str],
    told: bool,
) -> Row | None:
    """Prefer a row with a wanted name, then the last row of names, then the last comment."""
    width = len(kinds)
    plain, comments = list[Row](), list[Row]()
    for row in above:
        line, cells = lines[row.line - 1].strip(), row.cells
        commented = _cells.is_comment(cells[0])
        if separator == " ":  # names that hold spaces may stand further apart, or between commas
            line = line.lstrip("#%")
            tries = (_text.split(line, " "), re.split(r"\s{2,}|\t", line.strip()), line.split(","))
            cells = next(([x.strip() for x in each] for each in tries if len(each) == width), [])
        elif cells[0].startswith("# "):  # as numpy.savetxt writes its header
            cells = [cells[0][2:].strip(), *cells[1:]]
        size = len(_trimmed(cells))
        if size >= (width if told or commented else min(width, 2)) or _names(row, wanted):
            (comments if commented else plain).append(Row(row.line, cells))

    for group in (plain, comments):
        if named := [row for row in group if _names(row, wanted)]:
            return named[-1]
    texts = [row for row in plain if told or _is_text(row, kinds)]
    while len(texts) > 1 and _is_units(texts[-1], kinds) and _adjacent(texts[-2], texts[-1], width):
        texts.pop()
    if len(texts) > 1 and not told and texts[-1].line == texts[-2].line + 1:
        # Under a one-word name, or among labels, a row of words may be data with a fault in it.
        one_word = width == 1 and texts[-2].cells[0].isidentifier()
        if one_word or ("word" in kinds and len(_trimmed(texts[-2].cells)) == width):
            texts.pop()
    return next(reversed(texts or comments), None)


def _adjacent(upper: Row, lower: Row, width: int) -> bool:
    return lower.line - upper.line <= 2 and len(_trimmed(upper.cells)) >= width


def _data_start(
    plain: list[Row], header: Row | None, kinds: list[str], start: int, wanted: Sequence[str]
) -> int:
    """Pass over units below the names, or titles if there are no names. All else is data."""
    for row in plain:
        if header is not None and row.line <= header.line:
            continue
        lone_word = _cells.kind(row.cells[0]) in ("word", "time") and not any(row.cells[1:])
        is_title = _is_text(row, kinds) or (lone_word and len(row.cells) < len(kinds))
        if row.line < start and (_is_units(row, kinds) or (is_title and header is None)):
            continue
        numbered = [str(place) for place in range(len(row.cells))]
        if (header is None or not _names(header, wanted)) and (
            _found(row, kinds, "number") >= {"number", "word"}
            or (row.line < start and "word" in _found(row, kinds, "time"))
            or row.cells == ["", *numbered[:-1]]  # how pandas names columns that have no names
            or (row.cells == numbered and len(numbered) > 2)
        ):
            raise ValueError(
                f"line {row.line} could be names or data. Say on which line the data start, "
                f"with {FIRST_LINE}."
            )
        return row.line
    return start
