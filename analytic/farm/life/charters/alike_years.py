"""Years whose rates are nearly the same, which are solved as one.

Each is given the mean of their rates. What one year then gains another loses, so the error in a total over the life is
of the second order in their differences: about a part in ten thousand.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from stormcalm.inputs.numbers import Floats

_ALIKE = 1e-2  # a convention: the share by which a year's rates may differ from those of the first of its set
_ROUNDING = 1e-12


def sets_of_years(rates: Floats, dates: Sequence[Hashable], looseness: float) -> list[int]:
    """Sort years into sets that are alike.

    Parameters
    ----------
    rates : array over (year, ...)
        None is below 0.
    dates : sequence over years
        What must be the very same in a set.
    looseness : float
        The factor on the differences that are allowed.

    Returns
    -------
    list of int
        The set of each year, from 0.
    """
    flat = rates.reshape(len(rates), -1)
    set_of_year = [0] * len(rates)
    left = list(range(len(rates)))
    sets = 0
    while left:
        first = left[0]
        candidates = np.array([year for year in left[1:] if dates[year] == dates[first]], dtype=int)
        allowed = looseness * _ALIKE * flat[first] + _ROUNDING
        is_alike = (np.abs(flat[candidates] - flat[first]) <= allowed).all(axis=1)
        members = {first, *candidates[is_alike].tolist()}
        for year in members:
            set_of_year[year] = sets
        sets += 1
        left = [year for year in left if year not in members]
    return set_of_year


def members_of(set_of_year: Sequence[int]) -> list[list[int]]:
    """The years of each set."""
    members: list[list[int]] = [[] for _ in range(max(set_of_year) + 1)]
    for year, alike in enumerate(set_of_year):
        members[alike].append(year)
    return members
