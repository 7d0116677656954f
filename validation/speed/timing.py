"""Timing and memory, as ratios within one run."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Ratio:
    """Our cost against a yardstick's. The target is met if ours is at most `limit` times the yardstick."""

    what: str
    ours: float
    yardstick: float
    limit: float | None
    unit: str = "s"

    @property
    def met(self) -> bool:
        return self.limit is None or self.ours <= self.limit * self.yardstick

    def row(self) -> str:
        def times(ratio: float) -> str:
            return f"{ratio:.2f}" if ratio > 0.05 else f"1/{1 / ratio:,.0f}"

        target = "none" if self.limit is None else times(self.limit) + ("" if self.met else " MISSED")
        costs = " | ".join(
            f"{cost:{',.0f' if cost >= 100 else '.3g'}} {self.unit}" for cost in (self.ours, self.yardstick)
        )
        return f"| {self.what} | {costs} | {times(self.ours / self.yardstick)} | {target} |"


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The best of several runs, which is the least disturbed."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def in_turns(ours: Callable[[], object], yardstick: Callable[[], object], repeats: int = 9) -> tuple[float, float]:
    """The best of each, timed in turn so that a slow spell of the machine falls on both."""
    turns = [(seconds(ours, 1), seconds(yardstick, 1)) for _ in range(repeats)]
    return min(turn[0] for turn in turns), min(turn[1] for turn in turns)


def script(code: str) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, "-c", code], check=True)


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most that Python and NumPy held at once, beyond what they held before."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
