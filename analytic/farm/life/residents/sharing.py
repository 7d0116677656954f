"""Which jobs get the teams in one step.

Kinds take their turns one after another. A kind adds its demand to a pool of teams, and gets what that adds to the
share of the pool that is taken (`crowding`). There is a pool for the first vessel on its list, another for the first
two together, and so on, which gives the share that each vessel serves. The pool of all the vessels at sea also holds
the limit on technicians. To any other pool, a kind adds the part of its demand that reaches that pool's vessels.
Where the teams run out at a kind ahead whose team is larger, the places that it cannot fill are open too (`teams`).

Within a kind the oldest go first, so begun jobs lose their teams only to kinds ahead. The kind holds the last team with
the chance `p` by which it raises the chance of a full pool. Each job that arrives ahead then displaces one of its jobs
for a busy period, so if those ahead take the share `r` of the pool, `p r / (1 - r)` jobs are displaced on average.
"""

import math
from typing import NamedTuple

from stormcalm.analytic.farm.life.residents.compiled import inlined
from stormcalm.analytic.farm.life.residents.crowding import fill
from stormcalm.analytic.farm.life.residents.packs import Pack, any_lane, in_all_lanes, only, where
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE, Desk, Farm, Pool, Step


class Claim(NamedTuple):
    """The teams that a kind wants in a step."""

    teams: Pack
    squares: Pack
    """The sum over its jobs of the square of the share of a team that each wants."""
    clustering: Pack
    """The relative variance of the common factor on it and on the kinds ahead."""
    room: Pack
    """The share of each pool that it and the kinds ahead can have."""


class Grant(NamedTuple):
    """What a claim gets."""

    share: Pack
    kept: Pack
    """The share of begun jobs that no kind ahead displaces."""
    size: float
    """The share of the tightest pool that one team takes."""
    holds_last: Pack
    """As in `Tally`."""
    full: Pack
    """As in `crowding.Fill`, as are the next two."""
    elasticity: Pack
    steadiness: Pack


@inlined
def open_pool(desk: Desk, pools: int, fleets: int) -> int:
    """Make sure that a set of fleets is among the first `pools` of the desk, and return their new number."""
    for number in range(pools):
        if desk.pools[number].fleets == fleets:
            return pools
    pool = desk.pools[pools]
    pool.fleets = fleets
    pool.mean = pool.squares = pool.independent = pool.clustered = pool.taken = pool.full = pool.last_taken = 0.0
    return pools + 1


@inlined
def share_out(farm: Farm, desk: Desk, step: Step, number: int, claim: Claim) -> Grant:
    """Set the claim of the kind in this place against the pools, and fill in `desk.way_shares`."""
    choices = desk.turns[number].choices
    zero, one = in_all_lanes(0.0), in_all_lanes(1.0)
    grant = Grant(zero, one, 0.0, zero, zero, one, one)
    own_fleets = own_pools = 0
    for choice in range(choices):
        own_fleets |= 1 << farm.ways[desk.choices[number, choice]].fleet
        place = 0
        while desk.pools[place].fleets != own_fleets:
            place += 1
        own_pools |= 1 << place
        grant = _join(desk.pools[place], _size(farm, number, own_fleets, step.at_sea), claim, one, one)
        desk.way_shares[choice].share = max(grant.share, NEGLIGIBLE)
    _split_among_ways(desk, choices)

    on_vessels = grant
    for place in range(step.pools):
        pool = desk.pools[place]
        if own_pools & (1 << place):
            continue
        pool.last_taken = 0.0
        size = _size(farm, number, pool.fleets, step.at_sea)
        if pool.fleets == step.at_sea and farm.technicians_can_bind:
            # What the vessels let through is steadier than what came.
            variance_share = on_vessels.steadiness * on_vessels.share**2
            grant = _in_turn(on_vessels, _join(pool, size, claim, on_vessels.share, variance_share))
        elif pool.fleets & own_fleets:
            reaching = on_vessels.share * _share_on(farm, desk, number, pool.fleets)
            if pool.fleets & own_fleets == pool.fleets:
                reaching += 1 - on_vessels.share  # a job that is left waiting was turned away by all of these
            _join(pool, size, claim, reaching, reaching)
    return _with_gaps(farm, desk, number, claim, grant) if farm.kinds[number].fits_gaps else grant


@inlined
def _with_gaps(farm: Farm, desk: Desk, number: int, claim: Claim, grant: Grant) -> Grant:
    """Add to a grant the places that larger teams ahead leave empty. The jobs turned away are taken as Poisson."""
    kind = farm.kinds[number]
    line = desk.lines[kind.line]
    gaps = -line.gaps_used / kind.people
    for ahead in range(len(farm.kinds)):
        gaps += desk.tallies[ahead].holds_last * farm.gap_teams[number, ahead]
    can_gain = (gaps >= NEGLIGIBLE) & (claim.teams >= NEGLIGIBLE)
    if not any_lane(can_gain):
        return grant
    turned_away = (1 - grant.share) * claim.teams
    found = -gaps * math.expm1(-turned_away / max(grant.full, gaps))
    only(can_gain, line).gaps_used += found * kind.people
    share = grant.share + where(can_gain, found / claim.teams, 0.0)
    return Grant(share, grant.kept, grant.size, grant.holds_last, grant.full, grant.elasticity, grant.steadiness)


@inlined
def _size(farm: Farm, number: int, fleets: int, at_sea: int) -> float:
    """The share of a pool that one of a kind's teams takes."""
    teams = 0.0
    for fleet in range(farm.fleet_teams.shape[1]):
        if fleets & (1 << fleet):
            teams += farm.fleet_teams[number, fleet]
    if fleets == at_sea:
        teams = min(teams, farm.kinds[number].technician_teams)
    return 1 / teams


@inlined
def _join(pool: Pool, size: float, claim: Claim, share: Pack, variance_share: Pack) -> Grant:
    """Add a share of a claim, which has a share of its variance, to a pool."""
    wanted = share * size * claim.teams
    is_wanted = wanted >= NEGLIGIBLE
    joined = only(is_wanted, pool)
    joined.mean += wanted
    joined.squares += share * size * size * claim.squares
    joined.independent += variance_share * size * size * claim.squares
    joined.clustered += where(variance_share == share, wanted, size * claim.teams * math.sqrt(variance_share))
    unit = pool.squares / pool.mean
    variance = pool.independent + claim.clustering * pool.clustered**2
    per_room = 1 / claim.room
    filled = fill(where(is_wanted, pool.mean * per_room, 0.0), unit * per_room, variance * per_room**2)

    got = where(is_wanted, min(max(filled.taken * claim.room - pool.taken, 0.0), wanted), 0.0)
    holds_last_team = where(is_wanted, max(filled.full - pool.full, 0.0), 0.0)
    displaced = holds_last_team * unit * pool.taken / max(1 - pool.taken, NEGLIGIBLE)
    pool.taken += got
    pool.last_taken = got
    joined.full = filled.full
    served = where(is_wanted, got / wanted, 1 - pool.full)
    kept = where(got > 0, got / (got + displaced), served)
    return Grant(served, kept, size, holds_last_team, pool.full, filled.elasticity, filled.steadiness)


@inlined
def _in_turn(first: Grant, second: Grant) -> Grant:
    """What gets through two pools, one after the other."""
    return Grant(
        first.share * second.share,
        first.kept * second.kept,
        max(first.size, second.size),
        min(first.holds_last + second.holds_last, 1.0),
        1 - (1 - first.full) * (1 - second.full),
        first.elasticity * second.elasticity,
        first.steadiness * second.steadiness,
    )


@inlined
def _split_among_ways(desk: Desk, choices: int) -> None:
    """Turn the share that each choice serves together with those before it into its own part of all that are served."""
    if choices == 1:
        desk.way_shares[0].share = 1.0
        return
    served = desk.way_shares[choices - 1].share
    before = 0.0
    for choice in range(choices):
        so_far = max(min(desk.way_shares[choice].share / served, 1.0), before)
        desk.way_shares[choice].share = so_far - before
        before = so_far


@inlined
def _share_on(farm: Farm, desk: Desk, number: int, fleets: int) -> Pack:
    """The part of a kind's served jobs that these fleets take."""
    share = in_all_lanes(0.0)
    for choice in range(desk.turns[number].choices):
        if fleets & (1 << farm.ways[desk.choices[number, choice]].fleet):
            share += desk.way_shares[choice].share
    return share


@inlined
def begun_and_fresh_shares(grant: Grant, begun: Pack, fresh: Pack, least_begun: Pack) -> tuple[Pack, Pack]:
    """The shares of a kind's begun and fresh jobs that are served, given the teams that each want.

    `least_begun` is the share of the begun jobs whose teams cannot be called off.
    """
    teams = grant.share * (begun + fresh)
    begun_share = max(grant.kept, grant.share)
    begun_share = where(begun_share * begun > teams, teams / begun, begun_share)
    begun_share = max(begun_share, least_begun)
    fresh_share = min(max(teams - begun_share * begun, 0.0) / fresh, 1.0)
    return begun_share, where(fresh < NEGLIGIBLE, grant.share, fresh_share)


@inlined
def give_back(desk: Desk, pools: int, share_used: Pack) -> None:
    """Correct the pools for the last kind, which used this share of what it got."""
    for place in range(pools):
        pool = desk.pools[place]
        pool.taken += (share_used - 1) * pool.last_taken
