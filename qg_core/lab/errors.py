"""The two ways in which a run ends early. Both carry the rows taken so far."""

from qg_core.lab.record import Run


class LabError(RuntimeError):
    """The board could not be reached, or a run had to stop. The message says what to do.

    Attributes
    ----------
    run : Run or None
        The rows taken so far, or None if the run never started.
    """

    run: Run | None = None


class Interrupted(KeyboardInterrupt):
    """You interrupted a run, and the heaters are off.

    It is raised, not swallowed, so that *Run All Cells* does not go on to heat the board again.

    Attributes
    ----------
    run : Run or None
        The rows taken so far, or None if the run never started.
    """

    run: Run | None = None
