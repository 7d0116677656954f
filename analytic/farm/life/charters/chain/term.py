"""One charter, from the ships' arrival to the end of their term.

The state is the number of waiting jobs and the epoch of the next opening, which is the work left in hand as the
weather draws it out. At an opening each team takes the job at the head of the queue, and the time to the next opening
is drawn for that job's kind. Teams that find nothing try again at a later opening. A job whose next opening is after
the term keeps its ship until it is done.

The approximation is that several teams work in rounds: they share the weather, and are taken to share the length of
their jobs too. That is exact for one team, or for jobs of one length that begin together, and gives the right mean
rate of work for any mix. A team that a round leaves to spare takes the next job that arises.

Times are split between the two nearest epochs so as to keep their mean. The last epoch lies half an interval before
the end of the term, so that a start which is split across the end is as often let in as kept out.
"""

from stormcalm.analytic.farm.life.charters.chain.backlog import (
    NOTHING,
    add_row,
    arise,
    chance_of,
    match_kinds,
    move_kinds,
    one_of,
    pour,
    scale_row,
    take_jobs,
    totals,
    trim,
    turn_calendar,
    wait,
)
from stormcalm.analytic.farm.life.charters.chain.choice import choose_jobs
from stormcalm.analytic.farm.life.charters.chain.compiled import compiled, inlined
from stormcalm.analytic.farm.life.charters.chain.rewards import earn, earn_once, price
from stormcalm.analytic.farm.life.charters.chain.tables import ALL_LAYERS, BEGUN, NUMBER, WAITED_ON_HIRE, Backlog, Chain
from stormcalm.inputs.numbers import Floats

_LAST_ROUND = 1e-3  # the share of the teams still choosing at an epoch, below which they go on to the next


@compiled
def serve_term(chain: Chain, arriving: Backlog, step: int, going: Backlog) -> None:
    """Empty `arriving`, whose term begins with this step, into `going`, which is as the term leaves it."""
    terms = chain.terms
    term = one_of(chain.scratch.term, 0)
    mass, _ = totals(chain, arriving, 0, 0)
    chain.books.charters[step] += mass
    earn_once(chain, arriving.chance, arriving.reach[0], terms.charter_amounts, 1.0)
    _arrive(chain, arriving, term, step, mass)

    epochs = chain.lattice.next_opening.shape[2]
    interval = terms.steps_in_term * terms.step_hours / (epochs - 0.5)
    now = step
    for epoch in range(epochs):
        while now < step + int(epoch * interval / terms.step_hours):
            now += 1
            turn_calendar(chain, term, terms.teams, now)
        _meet_new_jobs(chain, term, epoch, now, interval if epoch > 0 else interval / 2, mass)
        _take_opening(chain, term, epoch, now, mass)
        hours = interval if epoch < epochs - 1 else interval / 2
        wait(chain, term, terms.teams, epoch + 1, now, hours, WAITED_ON_HIRE)
    _end_term(chain, term, going)


@compiled
def _arrive(chain: Chain, arriving: Backlog, term: Backlog, step: int, mass: float) -> None:
    """The ships come at a moment that the weather has no part in, and wait for their first opening."""
    teams = chain.terms.teams
    epochs = chain.lattice.first_opening.shape[2]
    _mix_first_opening(chain, arriving, step, mass)
    by_slot = chain.scratch.by_slot
    by_slot[epochs] = max(1 - chance_of(by_slot[:epochs], 1), 0.0)
    reach = min(arriving.reach[0] + teams, len(term.chance))
    for number in range(arriving.reach[0]):
        _spread(chain, term.chance[min(number + teams, reach - 1)], arriving.chance[number], 0, epochs + 1)
        arriving.chance[number, :] = 0.0
    term.reach[0] = reach
    trim(chain, term, teams)
    arriving.reach[0] = 0
    move_kinds(chain, arriving, term, 1.0, 1.0)


@compiled
def _mix_first_opening(chain: Chain, backlog: Backlog, step: int, mass: float) -> None:
    """Set `by_slot` to the epochs until an opening, for the kinds that wait now or will arise in a step."""
    calendar = chain.calendar
    by_slot = chain.scratch.by_slot
    by_slot[:] = 0.0
    total = 0.0
    for kind in range(len(chain.terms.rank)):
        arising = calendar.rate[step, kind] * calendar.assets[step, kind] * chain.terms.step_hours
        weight = backlog.jobs[NUMBER, kind] + mass * arising + NOTHING * mass
        add_row(by_slot, chain.lattice.first_opening[calendar.month[step], kind], weight)
        total += weight
    scale_row(by_slot, 1 / total)


@inlined
def _spread(chain: Chain, row: Floats, layers: Floats, first_slot: int, end_slot: int) -> None:
    """Share one state's layers among the slots of a row, by the chances in `by_slot`."""
    by_slot = chain.scratch.by_slot[first_slot:end_slot]
    if chain.terms.layers == 1:
        add_row(row[first_slot:], by_slot, layers[0])
        return
    slots = row[first_slot * ALL_LAYERS :]
    for slot in range(len(by_slot)):
        share = by_slot[slot]
        if share > 0:
            for layer in range(ALL_LAYERS):
                slots[slot * ALL_LAYERS + layer] += share * layers[layer]


@compiled
def _meet_new_jobs(chain: Chain, term: Backlog, epoch: int, step: int, hours: float, mass: float) -> None:
    """The jobs that arise around an epoch. Teams to spare begin them at once."""
    terms = chain.terms
    if terms.teams == 1:
        arise(chain, term, 1, epoch, step, hours, mass)
        return
    month = chain.calendar.month[step]
    joining = chain.scratch.onward
    for kind in range(len(joining)):
        arising = chain.calendar.rate[step, kind] * chain.calendar.assets[step, kind]
        joining[kind] = arising if terms.is_calling[kind] else 0.0
    spare_before = _spare_teams(chain, term)
    # The busy teams are rewarded after the jobs arise and charged before, which leaves a reward for each that joins.
    price(chain, joining, terms.job_amounts[month], -1.0)
    earn(chain, term.chance, term.reach[0], epoch, 0, terms.teams)
    arise(chain, term, terms.teams, epoch, step, hours, mass)
    scale_row(chain.scratch.amounts, -1.0)
    earn(chain, term.chance, term.reach[0], epoch, 0, terms.teams)
    joined = spare_before - _spare_teams(chain, term)
    if joined > NOTHING:
        scale_row(joining, joined / chance_of(joining, 1))
        for kind in range(len(joining)):
            take_jobs(term, kind, joining[kind])
        _book_jobs(chain, joining, epoch, step, terms.teams_on_ship > 1, 2.0)


@compiled
def _spare_teams(chain: Chain, term: Backlog) -> float:
    """Their mean number."""
    teams = chain.terms.teams
    spare = 0.0
    for number in range(teams):
        spare += (teams - number) * chance_of(term.chance[number], chain.terms.layers)
    return spare


@compiled
def _take_opening(chain: Chain, term: Backlog, epoch: int, step: int, mass: float) -> None:
    """The teams whose opening falls on this epoch take jobs, round after round while those end within it."""
    terms = chain.terms
    scratch = chain.scratch
    reach = term.reach[0]
    month = chain.calendar.month[step]
    at_opening = 0.0
    for number in range(reach):
        slot = term.chance[number, epoch * terms.layers : (epoch + 1) * terms.layers]
        at_opening += slot[0]
        add_row(scratch.free[max(number, terms.teams)], slot, 1.0)
        slot[:] = 0.0
    scratch.onward[:] = 0.0
    still_free = at_opening
    while still_free > 0:
        busy = choose_jobs(chain, term, month, mass)
        begun = chance_of(scratch.taken, 1)
        again = 0.0
        if begun > 0 and busy > 0:
            price(chain, scratch.taken, terms.job_amounts[month], 1.0)
            earn(chain, scratch.busy, reach, 0, 0, terms.teams)
            _book_jobs(chain, scratch.taken, epoch, step, False, begun / busy)
            add_row(scratch.onward, scratch.taken, busy / begun)
            for kind in range(len(scratch.taken)):
                again += chain.lattice.next_opening[month, kind, 0] * scratch.taken[kind] / begun
        if busy * again < _LAST_ROUND * at_opening:
            again = 0.0
        pour(scratch.free, scratch.busy, reach, again)
        pour(scratch.sent, scratch.busy, reach, 1.0)
        for number in range(terms.teams):
            add_row(scratch.free[terms.teams], scratch.free[number], 1.0)
            scratch.free[number, :] = 0.0
        still_free = busy * again
    _send_to_work(chain, term, epoch, month)
    _send_idle(chain, term, epoch, step, mass)


@compiled
def _book_jobs(chain: Chain, begun: Floats, epoch: int, step: int, is_joining: bool, in_round: float) -> None:
    """Book jobs that begin, over kinds, and the days that they will keep their ships beyond the term.

    A ship with j jobs stays for the longest. If each lasts beyond some time with the chance S, one does with the chance
    1 - (1 - S)^j. A job that joins another on a ship adds the difference between that for two and for one.
    """
    month = chain.calendar.month[step]
    add_row(chain.books.jobs[step, BEGUN], begun, 1.0)
    days = 0.0
    for kind in range(len(begun)):
        days += begun[kind] * chain.lattice.overstay_days[month, kind, epoch]
    on_ship = min(in_round, chain.terms.teams_on_ship)
    if on_ship > 1:
        overstay = chain.lattice.overstay[month]
        jobs = chance_of(begun, 1)
        beyond = alone = together = 0.0
        for steps in range(overstay.shape[2] - 1, 0, -1):
            for kind in range(len(begun)):
                beyond += begun[kind] * overstay[kind, epoch, steps] / jobs
            alone += beyond
            together += 1 - max(1 - beyond, 0.0) ** on_ship
        if alone > NOTHING:
            days *= (together - alone) / alone if is_joining else together / (alone * on_ship)
    chain.books.overstay_days[step] += days


@compiled
def _send_to_work(chain: Chain, term: Backlog, epoch: int, month: int) -> None:
    """The teams with jobs go to the slot of their next opening, or to that of their overstay."""
    lattice = chain.lattice
    scratch = chain.scratch
    by_slot = scratch.by_slot
    epochs = lattice.next_opening.shape[2]
    by_slot[:] = 0.0
    onward = 0.0
    for kind in range(len(scratch.onward)):
        weight = scratch.onward[kind]
        if weight > 0:
            add_row(by_slot[epoch + 1 :], lattice.next_opening[month, kind, 1 : epochs - epoch], weight)
            add_row(by_slot[epochs + 1 :], lattice.overstay[month, kind, epoch, 1:], weight)
            onward += weight * (1 - lattice.next_opening[month, kind, 0])
    by_slot[epochs] = max(onward - chance_of(by_slot, 1), NOTHING * NOTHING)
    scale_row(by_slot, 1 / chance_of(by_slot, 1))
    for number in range(1, term.reach[0]):
        if scratch.sent[number, 0] > 0:
            _spread(chain, term.chance[number], scratch.sent[number], epoch + 1, len(by_slot))
        scratch.sent[number, :] = 0.0


@compiled
def _send_idle(chain: Chain, term: Backlog, epoch: int, step: int, mass: float) -> None:
    """Teams that found no job, or none that fits, go on to a later opening.

    If the wait from any moment is d epochs with the chance f(d), the gap between openings is over d with the chance
    f(d) / f(0). With such gaps, a job that arises at any moment has just that wait.
    """
    idle = chain.scratch.idle
    by_slot = chain.scratch.by_slot
    epochs = chain.lattice.first_opening.shape[2]
    _mix_first_opening(chain, term, step, mass)
    at_once = by_slot[0]
    longer = 1.0
    for gap in range(1, epochs - epoch):
        still_longer = min(by_slot[gap] / at_once, longer) if at_once > 0 else longer
        by_slot[gap] = longer - still_longer
        longer = still_longer
    for gap in range(epochs - epoch - 1, 0, -1):
        by_slot[epoch + gap] = by_slot[gap]
    by_slot[epochs] = longer
    for number in range(chain.terms.teams, term.reach[0]):
        if idle[number, 0] > 0:
            _spread(chain, term.chance[number], idle[number], epoch + 1, epochs + 1)
        idle[number, :] = 0.0


@compiled
def _end_term(chain: Chain, term: Backlog, going: Backlog) -> None:
    """Hand on the slots of overstay, later by the part of a step that the term has over its whole steps."""
    terms = chain.terms
    first = chain.lattice.next_opening.shape[2] * terms.layers
    trim(chain, term, terms.teams)
    _, calling = totals(chain, term, terms.teams, 0)
    match_kinds(chain, term, calling)
    for number in range(term.reach[0]):
        row = term.chance[number, first:]
        target = going.chance[max(number - terms.teams, 0)]
        add_row(target, row, 1 - terms.rest_of_term)
        add_row(target[terms.layers :], row, terms.rest_of_term)
        row[:] = 0.0
    going.reach[0] = max(going.reach[0], term.reach[0] - terms.teams)
    term.reach[0] = 0
    move_kinds(chain, term, going, 1.0, 1.0)
