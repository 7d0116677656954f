"""The spread of a substation's loss between lifetimes, with planned service added.

`substation_losses` gives each cause's own loss. The causes are independent, so their losses are added by convolution,
less the hours in which they overlap. Losses x and y overlap by an amount that grows as x y, with an exact mean. A
life has either no overlap or a typical one, with the chance that follows from the number and length of its outages.

Losses are never negative, so a lattice that stops short is still right as far as it goes. Each percentile is therefore
read from a lattice that ends just beyond it, and a trip of hours is resolved beside an outage of years.

A life may begin at any moment of a run of weather. Lives are sorted into groups from the kindest weather to the
harshest, each with its own sum. See "Lifetime risk" in docs/equations.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from stormcalm.analytic.delay.lattice import Points
from stormcalm.analytic.lifetime.outage import NODES, triangular_quantiles
from stormcalm.analytic.lifetime.shared_weather import groups_of_lives
from stormcalm.analytic.lifetime.substation import Capacity
from stormcalm.analytic.lifetime.substation_losses import OverlappingOutages, SummedDowntime, lifetime_losses
from stormcalm.fits.weather.distributions import TINY, Empirical
from stormcalm.inputs.lifetime.substation import SubstationScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats

# The cumulative chances whose quantiles stand for the lifetime's total service. Among so many are 0.5 and 0.9.
_SERVICE_LEVELS = (np.arange(205) + 0.5) / 205
_VISITS_FOR_NORMAL = 30  # by convention; the skew of so many moves a percentile by under 0.1%
_NODES_PER_VISIT = 256

# A percentile is resolved once it lies this far along a lattice, where a node is 0.2% of it.
_WELL_ALONG = 0.25
_MARGIN = 1.5  # a finer lattice ends at this multiple of the percentile as the last one showed it
_COARSE_NODES = 4  # and this many of the last one's nodes further, by which that reading may be short
_MOST_REFINEMENTS = 4  # each is up to 500 times finer
_ROUNDING_CHANCE = 1e-11  # an FFT's rounding hides anything less likely
_HALVINGS = 36  # of the range of service, which leaves 1e-11 of it
_ROWS = 200  # of a table for plotting
_RAREST_ROW = 0.001

# The error of the approximations, as a chance, for each unit of what they neglect. These are round figures that cover
# the errors seen in simulated stations, and they size a warning only.
_ERROR_PER_OVERLAP = 0.2
_ERROR_PER_CHANCE_OUT = 0.15


@dataclass(frozen=True)
class LostShare:
    """The distribution of the share of a lifetime's output that is lost.

    Attributes
    ----------
    by_failures : Empirical
        The share that failures would lose without service. Its `hours` hold shares.
    by_service : ndarray
        Equally likely shares of the lifetime that are spent in service.
    intact : float
        The share of the output that gets through with every unit up.
    doubt : float
        About how far the approximations may put a cumulative chance out. It is zero where there are none.
    """

    by_failures: Empirical
    by_service: Floats
    intact: float
    doubt: float

    def quantiles(self, levels: Sequence[float]) -> Floats:
        """The least shares that are not exceeded with given chances.

        Parameters
        ----------
        levels : sequence of float
            Cumulative chances.

        Returns
        -------
        ndarray
            The shares, from 0 to 1.
        """
        exceedance = 1 - np.asarray(levels)
        failures = np.asarray(self.by_failures.isf(exceedance))
        low = self._total(self.by_service.min(), failures)
        high = self._total(self.by_service.max(), failures)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_too_low = self._exceedance(middle) > exceedance
            low, high = np.where(is_too_low, middle, low), np.where(is_too_low, high, middle)
        return np.asarray(np.clip(high, 0, 1))

    @cached_property
    def table(self) -> Empirical:
        """The chance of losing more than each share, for plotting. Its `hours` hold shares."""
        levels = np.linspace(_RAREST_ROW, 1 - _RAREST_ROW, _ROWS)
        shares = np.maximum.accumulate(self.quantiles(list(levels)))
        return Empirical(np.concatenate([shares[:1], shares, shares[-1:]]), np.concatenate([[1], 1 - levels, [0]]))

    def _total(self, service: float, failures: Floats) -> Floats:
        """Service takes its share of what failures leave."""
        return 1 - (1 - service) * (self.intact - failures)

    def _exceedance(self, shares: Floats) -> Floats:
        left_to_failures = self.intact - (1 - shares[:, None]) / (1 - self.by_service)
        return np.asarray(np.mean(self.by_failures.sf(left_to_failures), axis=1))


def lost_share(scenario: SubstationScenario, capacity: Capacity, levels: Sequence[float]) -> LostShare:
    """The distribution of the share of a lifetime's output that is lost, service included.

    Parameters
    ----------
    scenario : SubstationScenario
        The service and the lifetime.
    capacity : Capacity
        The causes of outages and their mean losses, from `mean_capacity`.
    levels : sequence of float
        The cumulative chances around which the distribution is to be finely resolved.

    Returns
    -------
    LostShare
        The distribution.
    """
    life = scenario.economics.years * HOURS_PER_YEAR
    moment_weights: Floats = np.ones((1, 1))  # without a run of weather, all lives are alike
    if capacity.by_moment is not None:
        step = next(part.exposure.in_weather.step for part in capacity.contributions if part.exposure.in_weather)
        moment_weights = groups_of_lives(capacity.by_moment, life / step)
    losses = [lifetime_losses(part, capacity.intact, moment_weights) for part in capacity.contributions]
    station = _Station(capacity, losses, life)
    return LostShare(station.table(levels), _shares_lost_to_service(scenario), capacity.intact, station.doubt())


@dataclass(frozen=True)
class _Sum:
    """The loss to some causes, over (group, node): its chance, and that chance times the number of its outages."""

    chances: Floats
    outages: Floats
    extent: Floats
    """Over (node,): the part of each loss that is open to overlap, in nodes. Its mean is that of the loss."""

    def plus(self, other: "_Sum", overlap_per_node: float) -> tuple[Floats, Floats]:
        """The chances and outages with an independent loss added.

        Extents of i and j nodes overlap by `overlap_per_node` i j nodes on average.
        """
        own, own_nodes, own_outages = self._spectra()
        new, new_nodes, new_outages = other._spectra()
        chances = np.fft.irfft(own * new)
        is_possible = chances > _ROUNDING_CHANCE
        chances = np.where(is_possible, chances, 0)

        def given_the_sum(spectrum: Floats) -> Floats:
            mean = np.divide(np.fft.irfft(spectrum), chances, out=np.zeros_like(chances), where=is_possible)
            return np.maximum(mean, 0)

        outages = given_the_sum(own_outages * new + own * new_outages)
        mean_overlap = overlap_per_node * given_the_sum(own_nodes * new_nodes)
        # Two outages meet if either begins during the other.
        meetings = overlap_per_node * given_the_sum(own_outages * new_nodes + own_nodes * new_outages)
        some_meet = -np.expm1(-meetings)
        nodes = np.arange(2 * NODES)
        overlap = np.minimum(mean_overlap / np.maximum(some_meet, TINY), nodes / 2)

        def moved(weights: Floats) -> Floats:
            with_overlap = [
                Points(nodes - by_node, of_group).on_lattice(1, NODES)
                for by_node, of_group in zip(overlap, weights * some_meet, strict=True)
            ]
            return np.asarray((weights * (1 - some_meet))[:, :NODES] + with_overlap)

        return moved(chances), moved(chances * outages)

    def _spectra(self) -> Floats:
        """The transforms of the chances, alone and times the extent and the outages, padded to hold a whole sum."""
        weighted = [self.chances, self.chances * self.extent, self.outages]
        return np.asarray(np.fft.rfft(weighted, 2 * NODES))


@dataclass(frozen=True)
class _Station:
    """The `losses` of each of the `capacity`'s causes in each group of lives, over a `life` [h]."""

    capacity: Capacity
    losses: Sequence[Sequence[SummedDowntime | OverlappingOutages]]
    life: float

    def table(self, levels: Sequence[float]) -> Empirical:
        """The distribution of the share lost to failures, from lattices that resolve each of `levels`."""
        untouched = float(np.clip(self._untouched.prod(axis=0).mean(), 0, 1))
        reach = self._farthest_loss()
        hours, at_most = self._on_lattice(reach)
        for level in sorted((level for level in levels if level > untouched), reverse=True):
            for _ in range(_MOST_REFINEMENTS):
                percentile = hours[min(int(np.searchsorted(at_most, level)), hours.size - 1)]
                if percentile >= _WELL_ALONG * reach:
                    break
                reach = _MARGIN * percentile + _COARSE_NODES * reach / NODES
                fine_hours, fine_at_most = self._on_lattice(reach)
                is_beyond = hours > fine_hours[-1]
                hours = np.append(fine_hours, hours[is_beyond])
                at_most = np.maximum.accumulate(np.append(fine_at_most, at_most[is_beyond]))

        # The table steps down at zero by the chance of no loss at all, and no more than everything can be lost.
        shares = np.minimum(np.concatenate([[0, 0], hours / self.life, [1]]), self.capacity.intact)
        exceedance = np.concatenate([[1, 1 - untouched], 1 - np.clip(at_most, untouched, 1), [0]])
        return Empirical(shares, exceedance)

    def doubt(self) -> float:
        """About how far a cumulative chance may be out, from the size of what is approximated."""
        parts = self.capacity.contributions
        overlapping = sum(part.overlap for part in parts) / max(sum(part.alone for part in parts), TINY)
        doubt = _ERROR_PER_OVERLAP * overlapping
        for part, by_group in zip(parts, self.losses, strict=True):
            if isinstance(by_group[0], OverlappingOutages):
                cause = part.exposure.cause
                out_at_failure = cause.failures @ (1 - cause.chance_up) / max(cause.failures.sum(), TINY)
                touched = 1 - np.mean([group.untouched for group in by_group])
                share_of_loss = part.alone / max(self.capacity.intact - self.capacity.mean, part.alone, TINY)
                # Where lengths vary widely, one long outage meets many others.
                others_out = (cause.units - 1) * out_at_failure * max(cause.outage.variation, 1)
                doubt += _ERROR_PER_CHANCE_OUT * others_out * touched * np.sqrt(share_of_loss)
        return float(doubt)

    def _farthest_loss(self) -> float:
        """A loss [h] that at most one life in twenty passes, by Markov's inequality, and room for a few outages."""
        mean_hours = sum(part.alone for part in self.capacity.contributions) * self.life
        largest = max(group.typical_loss for loss in self.losses for group in loss)
        return min(max(20 * mean_hours + 3 * largest, self.life * _ROUNDING_CHANCE), self.life)

    def _on_lattice(self, reach: float) -> tuple[Floats, Floats]:
        """Losses [h] up to `reach`, and the chance of no more than each. A node stands for half a step beyond it."""
        spacing = reach / (NODES - 1)
        hours = spacing * np.arange(NODES)
        parts = self.capacity.contributions
        total, lost_so_far = None, 0.0
        for index, (part, by_group) in enumerate(zip(parts, self.losses, strict=True)):
            chances = np.array([group.on_lattice(spacing) for group in by_group])
            outages = np.array([hours / max(group.typical_loss, spacing * _ROUNDING_CHANCE) for group in by_group])
            outages = chances * np.maximum(outages, np.sign(hours))  # any loss takes at least one
            if total is not None:
                new = _Sum(chances, outages, self._extent(slice(index, index + 1), part.alone, spacing))
                overlap_per_product = part.overlap / max(lost_so_far * part.alone, _ROUNDING_CHANCE**2)
                chances, outages = total.plus(new, overlap_per_product * spacing / self.life)
            lost_so_far += part.alone - part.overlap
            total = _Sum(chances, outages, self._extent(slice(index + 1), lost_so_far, spacing))
        return hours + spacing / 2, np.cumsum(chances.mean(axis=0))

    def _extent(self, causes: slice, mean_share: float, spacing: float) -> Floats:
        """The extent of each node's loss to some `causes`, which lose `mean_share` between them."""
        nodes = np.arange(NODES, dtype=float)
        parts = self.capacity.contributions[causes]
        touched = 1 - np.prod(self._untouched[causes].mean(axis=1))
        if min(mean_share, touched) < _ROUNDING_CHANCE:
            return nodes
        elasticity = np.average([part.elasticity for part in parts], weights=[part.alone for part in parts])
        usual_nodes = mean_share * self.life / (touched * spacing)
        return np.asarray(usual_nodes * (nodes / usual_nodes) ** elasticity)

    @cached_property
    def _untouched(self) -> Floats:
        """The chance of no loss, over (cause, group)."""
        return np.array(np.broadcast_arrays(*([group.untouched for group in loss] for loss in self.losses)))


def _shares_lost_to_service(scenario: SubstationScenario) -> Floats:
    """Equally likely shares of the lifetime spent in service."""
    life = scenario.economics.years * HOURS_PER_YEAR
    visits = scenario.service.per_year * scenario.economics.years
    visit = scenario.service.hours
    if visits == 0 or visit.max == visit.min:
        return np.array([visits * visit.min / life])
    beyond_shortest = triangular_quantiles(visit) - visit.min
    if visits > _VISITS_FOR_NORMAL:
        total_std = np.sqrt(visits) * beyond_shortest.std()
        return np.asarray((visits * visit.mean + total_std * ndtri(_SERVICE_LEVELS)) / life)
    spacing = (visit.max - visit.min) / (_NODES_PER_VISIT - 1)
    one_visit = Points.equally_likely(beyond_shortest).on_lattice(spacing, visits * _NODES_PER_VISIT)
    at_most = np.cumsum(np.maximum(np.fft.irfft(np.fft.rfft(one_visit) ** visits), 0))
    nodes = np.interp(_SERVICE_LEVELS, at_most, np.arange(at_most.size) + 0.5)
    return np.asarray((visits * visit.min + spacing * nodes) / life)
