"""Slow, plain versions of the definitions, to hold the library against."""

import numpy as np
import pandas as pd


def hourly(values, start="2001-01-01", step="1h"):
    return pd.Series(np.asarray(values, dtype=float), pd.date_range(start, periods=len(values), freq=step))


def waits_hour_by_hour(steps, shift=None):
    """The time lost by a fault in the middle of each half hour of a looped hourly record, or None.

    Each step is (workable by hour, whole hours, min_visit or None, may wait before).
    """
    size = 4 * len(steps[0][0])  # quarter hours

    def free(step, first, count):
        moments = range(first, first + count)
        on_shift = shift is None or all(shift[0] <= moment % size // 4 % 24 < shift[1] for moment in moments)
        return on_shift and all(step[0][moment % size // 4] for moment in moments)

    stages = []
    for step in steps:
        split = step[2] is not None and step[2] < step[1]
        if not stages or step[3] or split or stages[-1][0]:
            stages.append((split, []))
        stages[-1][1].append(step)

    def fits(chain, clock):
        offsets = np.cumsum([0] + [4 * step[1] for step in chain])
        return all(free(step, clock + offset, 4 * step[1]) for step, offset in zip(chain, offsets, strict=False))

    waits = []
    for fault in range(1, size, 2):
        clock = fault
        for split, chain in stages:
            left = 4 * sum(step[1] for step in chain)
            while left:
                since = clock
                while not (free(chain[0], clock, max(4 * chain[0][2], 1)) if split else fits(chain, clock)):
                    clock += 1
                    if clock > since + size:
                        return None
                while left and (not split or free(chain[0], clock, 1)):
                    clock, left = clock + 1, left - 1
        waits.append((clock - fault) / 4 - sum(step[1] for step in steps))
    return np.array(waits)
