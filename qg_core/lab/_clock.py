"""Whole seconds of real time, counting those that the computer slept through."""

import math
import time


class Clock:
    """Starts when it is first asked."""

    def __init__(self) -> None:
        self._last: tuple[float, float] | None = None
        self._elapsed = 0.0

    def _now(self) -> float:
        steady, wall = time.monotonic(), time.time()
        if self._last is not None:
            passed, shown = steady - self._last[0], wall - self._last[1]
            # The steady clock may stop during sleep, and the wall clock may be set back.
            self._elapsed += shown if shown > passed + 0.5 else passed
        self._last = steady, wall
        return self._elapsed

    def wait(self, tick: int) -> int:
        """Wait for ``tick``, or if it is over half a second gone, for the next that is not."""
        while True:
            now = self._now()
            tick = max(tick, math.ceil(now - 0.5))
            if now >= tick:
                return tick
            time.sleep(min(tick - now, 1.0))
