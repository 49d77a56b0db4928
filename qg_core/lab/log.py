"""Write and read the log. The reference page describes its format."""

import codecs
import csv
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import quote, unquote

import numpy as np

from qg_core.lab.record import Run

_MARK, _VERSION = "qg-lab-log", "1"
COLUMNS = (
    "time_s",
    *("reading1_C", "reading2_C", "power1_pct", "power2_pct"),
    *("prediction1_C", "prediction2_C", "true_reading1_C", "true_reading2_C"),
)
_DECIMALS = 6
_NO_ENDING = "the log has no last line. The run is still going, or its program was killed."
_BLANK_ROWS = (
    "Its lines end in CR CR LF, as tclab's Historian.to_csv leaves them on Windows. "
    "A spreadsheet shows that as blank rows; no data are missing."
)


def rounded(row: Sequence[float]) -> list[float]:
    """Round a row as the log does, so that a run and its log are equal."""
    return [round(value, _DECIMALS) for value in row]


def refuse_existing(path: Path) -> ValueError:
    """Return the error for a name that is taken."""
    return ValueError(
        f"The log {path} already exists, and a log is never overwritten. Choose a new name."
    )


def _comment(key: str, value: str) -> str:
    # Without commas, semicolons, tabs or quotes, the line is one harmless spreadsheet cell.
    return f"# {key}: {quote(value, safe=' :/=()+')}"


class LogWriter:
    """Hands every row to the operating system at once, and with ``sync`` waits for the disk."""

    def __init__(self, path: Path, settings: Mapping[str, str], sync: bool) -> None:
        try:
            self._file = path.open("xb", buffering=0)
        except FileExistsError:
            raise refuse_existing(path) from None
        except OSError as error:
            raise ValueError(
                f"The log {path} cannot be created: {error.strerror}. Choose another place."
            ) from error
        self._sync, self._whole = sync, True
        head = [_comment(*item) for item in {_MARK: _VERSION, **settings}.items()]
        self._head = "\n".join([*head, ",".join(COLUMNS)])

    def _write(self, line: str) -> None:
        data, self._whole = f"{line}\n".encode("ascii"), False
        while data:
            data = data[self._file.write(data) :]
        self._whole = True
        if self._sync:
            os.fsync(self._file.fileno())

    def begin(self) -> None:
        """Write the settings and the column names."""
        self._write(self._head)

    def add(self, row: Sequence[float]) -> None:
        """Write one row."""
        cells = ("" if math.isnan(x) else f"{x:.{_DECIMALS}f}".rstrip("0").rstrip(".") for x in row)
        self._write(",".join(cells))

    def close(self, ended: str) -> None:
        """Say how the run ended, unless that would glue text to half a row."""
        with self._file:
            if self._whole:
                self._write(_comment("ended", ended))


def read_log(path: str | os.PathLike[str]) -> Run:
    """Open a log written by :func:`run` or ``qg lab``, even one that is unfinished.

    Returns
    -------
    Run
        Every complete row. Print it to see its gaps and how it ended.

    Raises
    ------
    ValueError
        If the file is not a log, has a later format version, or has a damaged row. The message
        names the line. The file is never changed.
    """
    try:
        data = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise ValueError(f"The log {path} cannot be opened: {error.strerror}.") from error
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # A power cut can leave zero bytes at the end of a file.
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace").rstrip("\0")
    remarks = [_BLANK_ROWS] * ("\r\r\n" in text)
    lines = text.replace("\r\r\n", "\n").splitlines()
    if lines and text[-1] not in "\r\n" and "#" not in lines[-1]:
        remarks.append(f"Line {len(lines)} was cut short and is left out.")
        lines.pop()

    settings: dict[str, str] = {}
    table = []
    for place, line in enumerate(lines, start=1):
        bare = line.strip(' \t,;"')  # a spreadsheet pads and quotes what it saves
        if bare.startswith("#"):
            key, _, value = bare[1:].partition(":")
            settings[key.strip()] = unquote(value.strip())
        elif bare:
            table.append((place, line))

    version = settings.pop(_MARK, None)
    if version is None:
        advice = f"{path} is not a lab log: it has no line '# {_MARK}: {_VERSION}'."
        raise ValueError(" ".join([advice, *[_BLANK_ROWS] * (_BLANK_ROWS in remarks)]))
    if version != _VERSION:
        raise ValueError(f"{path} has log format {version!r:.20}; upgrade qg_core to open it.")
    duration = settings.get("duration", "")
    if settings.get("board") not in ("real", "simulated") or not duration.isdecimal():
        raise ValueError(f"{path} has lost its '# board:' or '# duration:' line. Use the original.")
    ended = settings.pop("ended", _NO_ENDING)
    rows = np.array(_parse_rows(path, table), dtype=float).reshape(-1, len(COLUMNS))
    rows.flags.writeable = False
    return Run(
        _rows=rows,
        _span=(0, int(duration)),
        _remarks=tuple(remarks),
        settings=settings,
        ended=ended,
    )


def _parse_rows(path: object, table: list[tuple[int, str]]) -> list[list[float]]:
    if not table:
        return []
    (place, header), *body = table
    separator = max(",;\t", key=header.count)

    def cells(line: str) -> list[str]:
        try:
            return [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
        except csv.Error:
            return []

    names = [name.lower() for name in cells(header)]
    if wrong := [name for name in COLUMNS if names.count(name.lower()) != 1]:
        raise ValueError(f"{path}, line {place}: expected one column named {wrong[0]}.")
    rows: list[list[float]] = []
    for place, line in body:
        where = f"{path}, line {place}"
        if len(values := cells(line)) != len(names):
            raise ValueError(f"{where} has {len(values)} cells, not {len(names)}. Delete it.")
        row = [_parse_cell(where, name, values[names.index(name.lower())]) for name in COLUMNS]
        if row[0] % 1 or row[0] <= (rows[-1][0] if rows else -1):
            raise ValueError(
                f"{where}: time {row[0]:g} is not a whole second later than the row before. "
                "Was the log sorted or edited? Use the original."
            )
        rows.append(row)
    return rows


def _parse_cell(where: str, name: str, cell: str) -> float:
    if not cell and name.startswith("prediction"):
        return math.nan
    try:
        # No value but the time reaches 1000, so elsewhere a comma can only be a decimal mark.
        value = float(cell if name == "time_s" else cell.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"{where}: {name} is {cell!r:.40}, not a number. Repair or delete it.")
    return value
