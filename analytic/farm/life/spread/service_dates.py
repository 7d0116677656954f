"""The spread that comes of not knowing the dates of service that has no season.

Such service falls due at even steps, asset after asset, from a first date that may lie anywhere in the first step. A
life keeps its dates. So a substation that is inspected once a year meets the winter in every year of one life, and the
summer in every year of another, and that difference does not average out.

Number the jobs in the order in which they fall due. In a life with the phase p, from 0 to 1, they are those at p, 1 +
p, 2 + p, ... on that scale. The approximation is that they pass through in the same order. The job that has its asset
stopped at time t is then number

    N(t) = jobs due by t - jobs not begun - half of the jobs begun.

If S(t) is the mean loss by time t, job number n loses dS/dN at N = n. The mean over phases is S itself.
"""

import numpy as np

from stormcalm.analytic.farm.life.demand import Stage
from stormcalm.analytic.farm.life.life_months import MONTHS
from stormcalm.inputs.numbers import Floats

PHASES = 24
"""They stand for all, at two to a month for yearly service."""


def losses_by_phase(due: Floats, open_jobs: Floats, losses: Floats) -> Floats:
    """What one kind of service loses in each year of a life, if its dates are known.

    Parameters
    ----------
    due : array over months
        The mean number of jobs that fall due.
    open_jobs : array over (month, stage)
        The mean number that are open.
    losses : array over (month, total)
        What they lose, as the mean over all dates.

    Returns
    -------
    array over (phase, year, total)
    """
    months = due.size
    yet_to_stop = open_jobs[:, Stage.NOT_BEGUN] + open_jobs[:, Stage.PAUSED :].sum(axis=1) / 2
    at_month_ends = np.interp(np.arange(months) + 0.5, np.arange(months), yet_to_stop)
    reached = np.maximum.accumulate(np.append(0.0, np.cumsum(due) - at_month_ends))
    lost_so_far = np.vstack([np.zeros(losses.shape[1]), np.cumsum(losses, axis=0)])

    # A job stands for one slice of the scale, as wide as a phase. The ends of the years cut some slices in two.
    year_ends = reached[::MONTHS]
    edges = np.union1d(np.arange(0, reached[-1], 1 / PHASES), year_ends)
    middles = (edges[:-1] + edges[1:]) / 2
    phases = (middles * PHASES).astype(int) % PHASES
    years = np.searchsorted(year_ends[1:-1], middles)
    by_slice = np.column_stack([np.diff(np.interp(edges, reached, total)) for total in lost_so_far.T])
    by_phase = np.zeros((PHASES, months // MONTHS, losses.shape[1]))
    np.add.at(by_phase, (phases, years), PHASES * by_slice)
    return by_phase
