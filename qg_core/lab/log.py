"""Write and read the log. The reference page describes its format."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import quote

from qg_core.lab.record import Run
from qg_core.reading._files import opened
from qg_core.reading._lab_log import COLUMNS, MARK, VERSION, read_lab_log

_DECIMALS = 6
_NO_ENDING = "the log has no last line. The run is still going, or its program was killed."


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
        head = [_comment(*item) for item in {MARK: VERSION, **settings}.items()]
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
    with opened(path) as file:
        settings, rows, remarks = read_lab_log(file)
        duration = settings.get("duration", "")
        if settings.get("board") not in ("real", "simulated") or not duration.isdecimal():
            raise ValueError("it has lost its '# board:' or '# duration:' line. Use the original.")
    ended = settings.pop("ended", _NO_ENDING)
    rows.flags.writeable = False
    return Run(
        _rows=rows,
        _span=(0, int(duration)),
        _remarks=tuple(remarks),
        settings=settings,
        ended=ended,
    )
