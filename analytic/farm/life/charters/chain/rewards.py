"""The second moments of totals that build up along the chain.

Let R be the totals so far, and u = E[R; state]. If a state of chance p earns the reward r, then E[R R'] grows by
u r' + r u' + p r r', and u by p r. Between rewards, u moves from state to state just as p does, so it is carried as
further layers of the same arrays. This is exact.
"""

from stormcalm.analytic.farm.life.charters.chain.compiled import compiled, inlined
from stormcalm.analytic.farm.life.charters.chain.tables import (
    ALL_LAYERS,
    AMOUNTS,
    EARLIER_YEARS,
    MEAN,
    SQUARE,
    THIS_YEAR,
    WITH_EARLIER,
    Chain,
)
from stormcalm.inputs.numbers import Floats


@compiled
def price(chain: Chain, weights: Floats, amounts: Floats, factor: float) -> None:
    """Set the reward to `factor` times the weighted mean over kinds of `amounts`, which is over (kind, amount)."""
    total = 0.0
    for kind in range(len(weights)):
        total += weights[kind]
    for amount in range(AMOUNTS):
        weighted = 0.0
        for kind in range(len(weights)):
            weighted += weights[kind] * amounts[kind, amount]
        chain.scratch.amounts[amount] = factor * weighted / total if total > 0 else 0.0


@inlined
def _is_nothing(reward: Floats) -> bool:
    """So it is for the wait of jobs whose assets keep running, and of cables and plant."""
    size = 0.0
    for amount in range(AMOUNTS):
        size += abs(reward[amount])
    return size == 0


@compiled
def earn(chain: Chain, chance: Floats, reach: int, first_slot: int, shift: int, most: int) -> None:
    """Give the reward to each state from `first_slot` on, `number + shift` times but at least 0 and at most `most`."""
    if chain.terms.layers < ALL_LAYERS:
        return
    reward = chain.scratch.amounts
    if _is_nothing(reward):
        return
    sums = chain.scratch.sums
    sums[:] = 0.0
    mean_squared_times = 0.0
    for number in range(max(1 - shift, 0), reach):
        times = min(number + shift, most)
        row = chance[number, first_slot * ALL_LAYERS :]
        slots = len(row) // ALL_LAYERS
        for layer in range(ALL_LAYERS):
            total = 0.0
            for slot in range(slots):
                total += row[slot * ALL_LAYERS + layer]
            sums[layer] += times * total
            if layer == 0:
                mean_squared_times += times * times * total
        for amount in range(AMOUNTS):
            earned = times * reward[amount]
            if earned != 0:
                for slot in range(slots):
                    row[slot * ALL_LAYERS + THIS_YEAR + amount] += earned * row[slot * ALL_LAYERS]

    moments = chain.books.moments
    for first in range(AMOUNTS):
        moments[MEAN, first] += sums[0] * reward[first]
        for second in range(AMOUNTS):
            with_the_past = sums[THIS_YEAR + first] * reward[second] + reward[first] * sums[THIS_YEAR + second]
            moments[SQUARE + first, second] += with_the_past + mean_squared_times * reward[first] * reward[second]
            moments[WITH_EARLIER + first, second] += sums[EARLIER_YEARS + first] * reward[second]


@compiled
def earn_once(chain: Chain, chance: Floats, reach: int, amounts: Floats, factor: float) -> None:
    """Give `factor` times `amounts` to every state."""
    for amount in range(AMOUNTS):
        chain.scratch.amounts[amount] = factor * amounts[amount]
    earn(chain, chance, reach, 0, 1, 1)
