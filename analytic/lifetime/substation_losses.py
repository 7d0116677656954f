"""The distribution of the hours of full output that one cause of outages loses in a substation's lifetime.

Where each unit that is out loses the same share, the loss is that share of the sum of the units' downtimes, which are
independent. A unit is down for at most x of L hours if the outages that begin in L - x hours of running add up to x or
less (Takács). That is exact, for any life and any outage.

With capacity to spare, the loss is not such a sum. Let s units be out with no loss, the next lose the share a, and each
further one its whole capacity c. An outage then loses a T(s) + (c - a) T(s + 1), where T(m) is the time for which it
runs alongside at least m earlier ones. The count of outages in a life has its exact distribution. Given that count, the
chance of meeting m earlier ones rises with the ways of choosing m + 1 outages of different units. The
approximation is that the outages' losses are then independent.

Units that wait in a run of weather are worked out for each class of its moments, since a spare unit is likeliest to be
out just when waits are long. Each group of lives weighs those classes in its own way.
"""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.optimize import brentq
from scipy.special import bdtrc

from stormcalm.analytic.delay.lattice import Points, convolve
from stormcalm.analytic.lifetime.outage import NODES, Outage
from stormcalm.analytic.lifetime.substation import CAPACITY_ROUNDING, Contribution, Exposure
from stormcalm.analytic.lifetime.substation_causes import NEGLIGIBLE_CHANCE, Cause
from stormcalm.fits.weather.distributions import TINY
from stormcalm.inputs.numbers import Floats

_SAME_SHARE = 0.005  # shortfalls that differ by less than this part, as from rounded capacities, count as equal
_AGE_BANDS = 128  # within each, a unit's chance of being out is taken as constant
_LONGEST_WAIT_CHANCE = 1e-5  # longer waits than this are too rare to move a percentile
# The first nodes of a lattice of lengths get a whole lattice of their own, unless most outages last beyond them.
_REFINED_NODES = 64
_MOSTLY_RESOLVED = 0.9
_MOST_REFINEMENTS = 2
# A sum of many losses would wrap round an FFT. Damping by exp(-16) over twice the lattice leaves 1e-7 of that.
_DAMPING = np.exp(-8 * np.arange(NODES) / NODES)
_WIDEST_LOG_FACTOR = 700  # near the range of a float


@dataclass(frozen=True)
class SummedDowntime:
    """Units of a `cause` that each lose the share `shortfall` while out, with outages of `lengths` [h]."""

    cause: Cause
    shortfall: float
    lengths: Points

    @property
    def untouched(self) -> float:
        """The chance of no loss in the lifetime."""
        no_failure = next(self.cause.counts_in_running(np.array([self.cause.lifetime])))
        return float(no_failure[0] ** self.cause.units)

    @property
    def typical_loss(self) -> float:
        """The mean loss [h] of one outage."""
        return self.shortfall * self.lengths.mean

    def on_lattice(self, spacing: float) -> Floats:
        """The distribution of the lifetime's loss.

        Parameters
        ----------
        spacing : float
            The hours of full output between the lattice's nodes.

        Returns
        -------
        ndarray, shape (nodes,)
            The chance of each loss. Greater ones are left out.
        """
        step = spacing / self.shortfall  # the downtime that loses one node's worth of output
        running = np.maximum(self.cause.lifetime - step * (np.arange(NODES) + 0.5), 0)
        one_outage = self.lengths.on_lattice(step, NODES)
        outages = np.append(1.0, np.zeros(NODES - 1))
        at_most = np.zeros(NODES)
        more_failures = np.ones(NODES)
        for chance in self.cause.counts_in_running(running):
            at_most += chance * np.cumsum(outages)
            more_failures -= chance
            if more_failures.max() * outages.sum() < NEGLIGIBLE_CHANCE:
                break
            outages = convolve(outages, one_outage)
        one_unit = np.diff(np.maximum.accumulate(at_most), prepend=0)
        return convolve(*[one_unit] * self.cause.units)


@dataclass(frozen=True)
class OverlappingOutages:
    """Units with capacity to spare. Arrays run over (count,), for the counts of outages that a lifetime may hold.

    Attributes
    ----------
    count_chances : ndarray
        The chance of each count.
    exposed : ndarray
        The outages that come late enough in that count to find the spare units out.
    chance_of_loss, chance_of_deeper : ndarray
        The chance that one of those loses output, and that such a loss finds the output already limited.
    loss, deeper : Points
        The hours of full output that are then lost: a T(s), and (c - a) T(s + 1) on top of it.
    """

    count_chances: Floats
    exposed: Floats
    chance_of_loss: Floats
    chance_of_deeper: Floats
    loss: Points
    deeper: Points

    @property
    def untouched(self) -> float:
        """The chance of no loss in the lifetime."""
        return float(self.count_chances @ (1 - self.chance_of_loss) ** self.exposed)

    @property
    def typical_loss(self) -> float:
        """The mean loss [h] of one outage that loses anything."""
        return self.loss.mean + float(self.count_chances @ self.chance_of_deeper) * self.deeper.mean

    def on_lattice(self, spacing: float) -> Floats:
        """The distribution of the lifetime's loss.

        Parameters
        ----------
        spacing : float
            The hours of full output between the lattice's nodes.

        Returns
        -------
        ndarray, shape (nodes,)
            The chance of each loss. Greater ones are left out.
        """
        loss = np.fft.rfft(self.loss.on_lattice(spacing, NODES) * _DAMPING, 2 * NODES)
        deeper = np.fft.rfft(self.deeper.on_lattice(spacing, NODES) * _DAMPING, 2 * NODES)
        total = np.zeros_like(loss)
        for count in np.flatnonzero(self.count_chances > NEGLIGIBLE_CHANCE):
            if self.exposed[count] == 0:
                total += self.count_chances[count]
                continue
            loses, deepens = self.chance_of_loss[count], self.chance_of_deeper[count]
            first = 1 - loses + loses * loss  # the first cannot find the output limited already
            later = 1 - loses + loses * loss * (1 - deepens + deepens * deeper)
            total += self.count_chances[count] * first * later ** int(self.exposed[count] - 1)
        return np.maximum(np.fft.irfft(total)[:NODES] / _DAMPING, 0)


def lifetime_losses(
    contribution: Contribution, intact: float, moment_weights: Floats
) -> list[SummedDowntime] | list[OverlappingOutages]:
    """The loss to one cause, in each group of lives.

    Parameters
    ----------
    contribution : Contribution
        The cause, with its exact mean loss.
    intact : float
        The share of the output that gets through with every unit up.
    moment_weights : ndarray, shape (groups, moments)
        The share of each group's time that is spent at each moment of the run of weather.

    Returns
    -------
    list
        The loss of each group, or a single one for them all if the cause does not wait in the run.
    """
    cause = contribution.exposure.cause
    shortfalls = intact - np.arange(cause.units, -1, -1) * cause.capacity  # by the number of units out
    spare = int(np.count_nonzero(shortfalls <= CAPACITY_ROUNDING)) - 1
    shortfall = float(shortfalls[spare + 1])
    classes = _Classes.of(contribution.exposure, moment_weights)
    if spare == 0 and shortfall >= (1 - _SAME_SHARE) * cause.capacity:
        return [SummedDowntime(cause, shortfall, lengths) for lengths in classes.lengths_by_group()]

    counts, losses = _alongside(cause, classes, spare, shortfall)
    deep_counts, deeper = _alongside(cause, classes, spare + 1, cause.capacity - shortfall)
    deep_hours = float(np.mean(deep_counts * [loss.mean for loss in deeper]))
    hours = max(float(np.mean(counts * [loss.mean for loss in losses])) + deep_hours, TINY)
    power = _clustering(cause)
    if spare == 0:
        # Every outage loses something, and only the part of the variance that comes from overlaps needs the power.
        power = 1 - (1 - power) * (deep_hours / hours) ** 2
    else:
        # These counts are good to leading order, so they are scaled to give the exact mean.
        to_exact_mean = contribution.alone * cause.lifetime / hours
        counts, deep_counts = counts * to_exact_mean, deep_counts * to_exact_mean

    count_chances = _choices(cause, 0)
    exposed = np.maximum(np.arange(count_chances.size, dtype=float) - spare, 0)
    later = np.maximum(exposed - 1, 0)
    choices, deep_choices = _choices(cause, spare + 1), _choices(cause, spare + 2)
    by_group = []
    for count, deep_count, loss, deep_loss in zip(counts, deep_counts, losses, deeper, strict=True):
        loses = np.ones(exposed.size) if spare == 0 else _chance_each(count, choices, exposed, count_chances, power)
        deepens = _chance_each(deep_count, deep_choices, later * loses, count_chances, power)
        by_group.append(OverlappingOutages(count_chances, exposed, loses, deepens, loss, deep_loss))
    return by_group


@dataclass(frozen=True)
class _Classes:
    """A unit's outages in each class of moments. Without a run of weather there is one class, and one group."""

    hours: Floats
    """Lengths of an outage [h], rising from zero, over (node,)."""
    chances: Floats
    """The chance of each, over (class, node)."""
    chance_out: Floats
    """The chance that the unit is out, over (class,)."""
    weights: Floats
    """The share of each group's time in each class, over (group, class)."""
    stretch: float
    """The mean outage over that of a fault at a random moment. A unit that is out misses part of a long storm."""

    @classmethod
    def of(cls, exposure: Exposure, moment_weights: Floats) -> "_Classes":
        cause, unit = exposure.cause, exposure.in_weather
        outage = cause.outage
        is_likely = np.cumsum(outage.wait.chances) - outage.wait.chances < 1 - _LONGEST_WAIT_CHANCE
        longest = outage.preparation.values.max() + outage.wait.values[is_likely].max() + outage.repair.values.max()
        spacing = min(unit.longest_span if unit else longest, cause.lifetime) / (NODES - 4)  # each stage may round up
        if unit is None:
            hours, of_one_class = _lengths(outage, spacing)
            chances = of_one_class[None]
            chance_out, weights, stretch = 1 - cause.chance_up.mean(keepdims=True), np.ones((1, 1)), 1.0
        else:
            hours, chances = spacing * np.arange(NODES), unit.spans_on_lattice(spacing)
            chance_out = unit.mean_by_class(unit.chance_out)
            weights = np.array([np.bincount(unit.moment_class, of_group) for of_group in moment_weights])
            mean_out = unit.chance_out.mean()
            stretch = mean_out / max((1 - mean_out) * unit.rate * unit.span.mean(), TINY)
        chances[:, -1] += np.maximum(1 - chances.sum(axis=1), 0)
        return cls(hours, chances, chance_out, weights, stretch)

    def lengths_by_group(self) -> list[Points]:
        return [Points(self.hours * self.stretch, chances) for chances in self.weights @ self.chances]


def _lengths(outage: Outage, spacing: float) -> tuple[Floats, Floats]:
    """An outage's lengths [h] and their chances, on a lattice of `spacing` [h] that is finer where most are short."""
    hours = spacing * np.arange(NODES)
    lasts = 1 - np.cumsum(outage.on_lattice(spacing))  # the mean chance of lasting, from each node to the next
    for _ in range(_MOST_REFINEMENTS):
        if lasts[_REFINED_NODES] > _MOSTLY_RESOLVED:
            break
        spacing *= _REFINED_NODES / NODES
        hours = np.append(spacing * np.arange(NODES), hours[_REFINED_NODES:])
        lasts = np.append(1 - np.cumsum(outage.on_lattice(spacing)), lasts[_REFINED_NODES:])
    return hours, -np.diff(np.minimum.accumulate(lasts), prepend=1)


def _alongside(cause: Cause, classes: _Classes, others: int, share: float) -> tuple[Floats, list[Points]]:
    """By group: the expected outages that begin with at least `others` out, and `share` T(others) [h] for one such."""
    # Over (class, node): the chances that a new outage lasts past each node, and that one under way does.
    new_lasts = np.maximum(1 - np.cumsum(classes.chances, axis=1), 0)
    widths = np.diff(classes.hours, append=classes.hours[-1])
    hours_between = new_lasts * widths
    hours_left = np.cumsum(hours_between[:, ::-1], axis=1)[:, ::-1]
    earlier_lasts = (hours_left - hours_between / 2) / np.maximum(hours_left[:, :1], TINY)
    out = classes.chance_out[:, None]
    meets_at_first = np.maximum(_at_least(others, cause.units - 1, out), TINY)
    lasts = new_lasts * _at_least(others, cause.units - 1, out * earlier_lasts) / meets_at_first

    # Over (class, band of ages): the expected outages that begin so.
    out_by_age = 1 - cause.chance_up.reshape(_AGE_BANDS, -1).mean(axis=1)
    others_out = np.minimum(out * out_by_age / max(out_by_age.mean(), TINY), 1)
    can_fail = (1 - out) / max(1 - float(classes.weights.mean(axis=0) @ classes.chance_out), TINY)
    failures = cause.units * can_fail * cause.failures.reshape(_AGE_BANDS, -1).sum(axis=1)
    begin = failures * _at_least(others, cause.units - 1, others_out)

    # The end of the life cuts short those that begin late.
    band_ends = np.linspace(0, cause.lifetime, _AGE_BANDS + 1)
    latest_start = cause.lifetime - classes.hours - widths / 2
    in_time = np.array([np.interp(latest_start, band_ends, np.append(0, np.cumsum(by_age))) for by_age in begin])
    counts = classes.weights @ begin.sum(axis=1)
    exceedance = classes.weights @ (lasts * in_time) / np.maximum(counts[:, None], TINY)
    return counts, [Points(share * classes.hours, -np.diff(of_group, prepend=1)) for of_group in exceedance]


def _at_least(count: int, units: int, chance_out: Floats) -> Floats:
    """The chance that at least `count` of so many independent `units` are out."""
    if count > units:
        return np.zeros_like(chance_out)
    return np.asarray(bdtrc(count - 1, units, np.clip(chance_out, 0, 1)))


def _choices(cause: Cause, chosen: int) -> Floats:
    """Over (count of all outages,): its chance, times the mean ways to choose `chosen` of them on different units."""
    chances = cause.count_chances
    ways = math.comb(cause.units, chosen)
    chosen = min(chosen, cause.units)
    by_unit = [chances * np.arange(chances.size)] * chosen + [chances] * (cause.units - chosen)
    return np.asarray(ways * reduce(np.convolve, by_unit))


def _clustering(cause: Cause) -> float:
    """The power to which the chance of finding the spare units out follows the count of outages.

    It would be 1 if outages fell independently, but those of one unit keep apart. For a pair that is out for a share q
    of the time, the exact variance of the loss to first order in q needs 2 / √3 - 1 for outages of a fixed length, and
    √3 - 1 for exponential ones. Others are interpolated by their squared coefficient of variation.
    The effect fades with the number of other units that an outage can meet.
    """
    if_fixed, if_exponential = 2 / math.sqrt(3) - 1, math.sqrt(3) - 1
    for_a_pair = min(if_fixed + (if_exponential - if_fixed) * cause.outage.variation**2, 1)
    return 1 - (1 - for_a_pair) / max(cause.units - 1, 1)


def _chance_each(expected: float, choices: Floats, trials: Floats, count_chances: Floats, power: float) -> Floats:
    """Over (count,): the chance for each of `trials` that gives `expected` events, following `choices` to a `power`."""
    weighted_trials = count_chances * trials
    is_possible = (weighted_trials > TINY) & (choices > TINY)
    log_proportion = np.full(trials.size, -np.inf)
    log_proportion[is_possible] = power * (np.log(choices[is_possible]) - np.log(weighted_trials[is_possible]))

    def chances(log_factor: float) -> Floats:
        return np.asarray(np.exp(np.minimum(log_proportion + log_factor, 0)))

    def surplus(log_factor: float) -> float:
        return float(weighted_trials @ chances(log_factor)) - expected

    if surplus(-_WIDEST_LOG_FACTOR) >= 0:
        return np.zeros(trials.size)
    if surplus(_WIDEST_LOG_FACTOR) <= 0:
        return chances(_WIDEST_LOG_FACTOR)
    return chances(brentq(surplus, -_WIDEST_LOG_FACTOR, _WIDEST_LOG_FACTOR, xtol=1e-6, maxiter=500))
