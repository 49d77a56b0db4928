"""Hold a TCLab at its set point under LQG control, and log every second."""

import argparse
import contextlib
import sys
from typing import TYPE_CHECKING

from tqdm import tqdm

if TYPE_CHECKING:
    from qg_core.lab import Run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of ``qg lab``."""
    add, source = parser.add_argument, parser.add_mutually_exclusive_group()
    source.add_argument("--simulate", action="store_true", help="use the simulated board")
    source.add_argument("--port", help="the real board's port (default: search for it)")
    add("--duration", type=int, required=True, metavar="SECONDS", help="how long to run")
    add("--out", required=True, metavar="RUN.csv", help="the log; it must not exist yet")
    add("--seed", type=int, metavar="N", help="the simulator's seed")
    add("--model-from", metavar="LOG.csv", help="use the model recorded in an earlier LQG log")
    add("--integral", action="store_true", help="add integral action")
    add("--set-point", type=float, default=40.0, metavar="CELSIUS", help="default: 40")
    add("--cutoff", type=float, default=60.0, metavar="CELSIUS", help="default: 60")


class _Progress:
    """A progress bar with the time left, and warnings as they come."""

    def __init__(self, duration: int) -> None:
        self._duration = duration
        self._bar: tqdm | None = None
        self._warned: set[str] = set()

    def __call__(self, run: "Run") -> None:
        if run.ended != "running":
            self.close()
            return
        if self._bar is None:
            self._bar = tqdm(total=self._duration, unit="s", leave=False, disable=None)
        self._bar.set_postfix_str("{:.1f} {:.1f} C".format(*run.readings[-1]), refresh=False)
        self._bar.update(int(run.times[-1]) + 1 - self._bar.n)
        if not run.simulated and run.times.size % 30 == 0:
            for warning in sorted(set(run.warnings) - self._warned):
                self._warned.add(warning)
                tqdm.write(f"Warning: {warning}", file=sys.stderr)

    def close(self) -> None:
        if self._bar is not None:
            with contextlib.suppress(OSError):
                self._bar.close()


def main(options: argparse.Namespace) -> int:
    """Return 0 when the run completes, 1 when it has to stop, and 130 when it is interrupted."""
    from qg_core import lab  # without its extra, this says what to install

    if options.seed is not None and not (options.simulate and options.seed >= 0):
        raise ValueError("--seed takes a whole number from 0 up, and only with --simulate.")
    board = lab.SimulatedBoard(options.seed) if options.simulate else lab.Board(options.port)
    model = None if options.model_from is None else lab.read_log(options.model_from).model
    controller = lab.LQG(model, set_point=options.set_point, integral=options.integral)
    try:
        with contextlib.closing(_Progress(options.duration)) as progress:
            run = lab.run(
                board,
                controller,
                options.duration,
                log=options.out,
                cutoff=options.cutoff,
                watch=progress,
            )
    except (lab.LabError, lab.Interrupted) as stop:
        if stop.run is None:
            raise ValueError(stop) from stop
        print(f"qg lab: {stop}", file=sys.stderr)
        return 1 if isinstance(stop, lab.LabError) else 130
    print(f"{run}\nThe heaters are off. The log is {options.out}")
    return 0
