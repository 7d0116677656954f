"""Merging the rows of a log into events.

One fault often writes a burst of rows, as the turbine trips, restarts and trips again. A row belongs to the event
before it if it has the same turbine and subsystem, and begins less than a *gap* after that event's rows have ended.

Unless the user gives the gap, it is as long as it can be without joining separate failures: a hundredth of the mean
time between that subsystem's events on one turbine, and from an hour to a day. If the log names no turbines, rows that
are close may be different machines' failures. They are then merged only if far more are close than chance explains.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from stormcalm.inputs.numbers import Bools, Floats

# Conventions. Automatic restarts come within an hour, and a visit that failed to cure a fault shows within a day.
_SHORTEST_GAP_HOURS = 1.0
_LONGEST_GAP_HOURS = 24.0
_CHANCE_OF_JOINING = 0.01  # of two separate failures; far less than the error of any count

# Weather multiplies close pairs by 1 + CV², with CV the rate's deviation over its mean. This allows for a CV of 2.
_CROWDING_BY_WEATHER = 5
_SIGNIFICANCE = 0.001  # small, as every subsystem of a log is tested


@dataclass(frozen=True)
class Events:
    """The events of one subsystem.

    Attributes
    ----------
    begins : ndarray of bool, shape (rows,)
        Whether each row is the first of an event.
    gap_hours : float
        The gap within which rows were merged [h], or 0 if none could be.
    """

    begins: Bools
    gap_hours: float


def merge_bursts(
    starts: Floats, durations: Floats, turbines: np.ndarray, span_hours: float, fleet: int, gap_hours: float | None
) -> Events:
    """Find the events among the rows of one subsystem.

    Parameters
    ----------
    starts : ndarray, shape (rows,)
        When each row begins, in any order [h from a midnight].
    durations : ndarray, shape (rows,)
        How long each lasts [h], or NaN.
    turbines : ndarray of str, shape (rows,)
        The turbine of each, or "" if it is unknown.
    span_hours : float
        The time that the whole log covers [h].
    fleet : int
        The number of turbines that the whole log names, or 1 if it names none.
    gap_hours : float or None
        The user's gap [h]. With 0, every row is an event.

    Returns
    -------
    Events
        In the order of the rows.
    """
    quiet = _quiet_before(starts, durations, turbines)
    if gap_hours is not None:
        return Events(quiet >= gap_hours, gap_hours)
    is_unnamed = turbines == ""
    if is_unnamed.any() and not _come_in_bursts(starts[is_unnamed], span_hours):
        quiet[is_unnamed] = np.inf
        if is_unnamed.all():
            return Events(np.ones(starts.size, dtype=bool), 0.0)
    mean_interval = span_hours * fleet / np.sum(quiet >= _SHORTEST_GAP_HOURS)
    gap = float(np.clip(np.floor(_CHANCE_OF_JOINING * mean_interval), _SHORTEST_GAP_HOURS, _LONGEST_GAP_HOURS))
    return Events(quiet >= gap, gap)


def _quiet_before(starts: Floats, durations: Floats, turbines: np.ndarray) -> Floats:
    """For each row, the time since its turbine's earlier rows ended [h]: 0 if one goes on, infinite if it has none."""
    rows = pd.DataFrame({"start": starts, "end": starts + np.nan_to_num(durations), "turbine": turbines})
    rows = rows.sort_values("start", kind="stable")
    latest_end = rows.groupby("turbine")["end"].cummax()
    quiet = rows["start"] - latest_end.groupby(rows["turbine"]).shift()
    return np.array(quiet.fillna(np.inf).clip(lower=0).sort_index(), dtype=float)


def _come_in_bursts(starts: Floats, span_hours: float) -> bool:
    """Whether more rows follow another within the shortest gap than a fleet's separate failures would."""
    if (starts % 24 == starts[0] % 24).all():  # dates alone cannot tell a burst from a bad day
        return False
    close = np.sum(np.diff(np.sort(starts)) < _SHORTEST_GAP_HOURS)
    if not close:
        return False
    separate = starts.size - close
    # Each row has a chance of about (separate rows per gap) of falling close behind one of those by accident.
    by_chance = _CROWDING_BY_WEATHER * starts.size * separate * _SHORTEST_GAP_HOURS / span_hours
    return bool(pdtrc(close - 1, by_chance) < _SIGNIFICANCE)
