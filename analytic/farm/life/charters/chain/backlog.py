"""What becomes of waiting jobs, wherever the ships are: they arise, wait, go elsewhere, fall due and are skipped.

The number of calling jobs has its whole distribution. The approximation is in their kinds: a backlog holds only the
mean number of each, and each of its calling jobs is taken to be of a kind drawn independently in those proportions.
That is exact for Poisson arrivals that are served in turn. The number of bystanders is taken to be Poisson.

During a term, row `teams + n` stands for n waiting jobs, and the rows below `teams` for teams to spare. So functions
here take the row for no jobs as `zero`. They leave alone the slots before `first_slot`, which are empty.
"""

from math import exp, expm1

from stormcalm.analytic.farm.life.charters.chain.compiled import compiled, inlined
from stormcalm.analytic.farm.life.charters.chain.rewards import earn, price
from stormcalm.analytic.farm.life.charters.chain.tables import (
    AGE,
    ALL_LAYERS,
    FELL_DUE,
    HALF_SQUARED_WAITS,
    NUMBER,
    SKIPPED,
    Backlog,
    Backlogs,
    Chain,
)
from stormcalm.inputs.numbers import Floats

NOTHING = 1e-12
"""A chance that is not worth carrying."""
_TAIL = 1e-6  # a smaller chance at the far end of a distribution joins the one before it


@inlined
def one_of(backlogs: Backlogs, place: int) -> Backlog:
    return Backlog(backlogs.chance[place], backlogs.jobs[place], backlogs.reach[place])


@inlined
def add_row(target: Floats, source: Floats, share: float) -> None:
    if len(source) == 1:  # a single state is the commonest case, and is not worth setting up a loop for
        target[0] += share * source[0]
    elif len(source) == ALL_LAYERS:
        for column in range(ALL_LAYERS):
            target[column] += share * source[column]
    else:
        for column in range(len(source)):
            target[column] += share * source[column]


@inlined
def scale_row(row: Floats, factor: float) -> None:
    for column in range(len(row)):
        row[column] *= factor


@inlined
def pour(target: Floats, source: Floats, rows: int, share: float) -> None:
    """Move a share of the first rows of one table into another of the same shape."""
    into, out_of = target.flat, source.flat
    for cell in range(rows * source.shape[1]):
        into[cell] += share * out_of[cell]
        out_of[cell] *= 1 - share


@inlined
def chance_of(row: Floats, layers: int) -> float:
    """The sum over a row's slots."""
    total = 0.0
    if layers == 1:  # a stride that is known in advance makes a far quicker loop
        for column in range(len(row)):
            total += row[column]
    else:
        for slot in range(len(row) // ALL_LAYERS):
            total += row[slot * ALL_LAYERS]
    return total


@inlined
def totals(chain: Chain, backlog: Backlog, zero: int, first_slot: int) -> tuple[float, float]:
    """A backlog's chance, and its mean number of calling jobs."""
    layers = chain.terms.layers
    mass = 0.0
    calling = 0.0
    for number in range(backlog.reach[0]):
        chance = chance_of(backlog.chance[number, first_slot * layers :], layers)
        mass += chance
        calling += chance * max(number - zero, 0)
    return mass, calling


@inlined
def calling_mean(chain: Chain, backlog: Backlog) -> float:
    """The mean number of calling jobs, as the sum over their kinds."""
    total = 0.0
    for kind in range(len(chain.terms.rank)):
        if chain.terms.is_calling[kind]:
            total += backlog.jobs[NUMBER, kind]
    return total


@compiled
def match_kinds(chain: Chain, backlog: Backlog, calling: float) -> None:
    """Scale the means of the calling kinds so that they add up to the distribution's."""
    total = calling_mean(chain, backlog)
    if total > 0:
        for kind in range(len(chain.terms.rank)):
            if chain.terms.is_calling[kind]:
                backlog.jobs[NUMBER, kind] *= calling / total
                backlog.jobs[AGE, kind] *= calling / total


@inlined
def take_jobs(backlog: Backlog, kind: int, jobs: float) -> None:
    """Remove a mean number of one kind, whatever their age."""
    waiting = backlog.jobs[NUMBER, kind]
    kept = 1 - jobs / waiting if waiting > jobs else 0.0
    backlog.jobs[NUMBER, kind] *= kept
    backlog.jobs[AGE, kind] *= kept


@inlined
def move_kinds(chain: Chain, source: Backlog, target: Backlog, of_chance: float, of_calling: float) -> None:
    """Move the kinds that go with these shares of a backlog's chance and of its calling jobs."""
    for kind in range(len(chain.terms.rank)):
        share = of_calling if chain.terms.is_calling[kind] else of_chance
        for row in (NUMBER, AGE):
            target.jobs[row, kind] += share * source.jobs[row, kind]
            source.jobs[row, kind] *= 1 - share


@compiled
def move(chain: Chain, source: Backlog, target: Backlog, share: float) -> None:
    """Move a share of one backlog into another with the same slots."""
    if source.reach[0] == 0 or share == 0:
        return
    pour(target.chance, source.chance, source.reach[0], share)
    target.reach[0] = max(target.reach[0], source.reach[0])
    move_kinds(chain, source, target, share, share)
    if share == 1:
        source.reach[0] = 0


@compiled
def wait(chain: Chain, backlog: Backlog, zero: int, first_slot: int, step: int, hours: float, tally: int) -> None:
    """Book some hours of waiting."""
    books = chain.books.jobs[step]
    for kind in range(len(chain.terms.rank)):
        job_hours = backlog.jobs[NUMBER, kind] * hours
        books[tally, kind] += job_hours
        books[HALF_SQUARED_WAITS, kind] += (backlog.jobs[AGE, kind] + job_hours / 2) * hours
        backlog.jobs[AGE, kind] += job_hours
    if chain.terms.layers > 1:
        calling = chain.scratch.taken
        for kind in range(len(calling)):
            calling[kind] = backlog.jobs[NUMBER, kind] if chain.terms.is_calling[kind] else 0.0
        price(chain, calling, chain.terms.waiting_amounts, hours)
        earn(chain, backlog.chance, backlog.reach[0], first_slot, -zero, len(backlog.chance))


@compiled
def birth_and_death(chain: Chain, backlog: Backlog, step: int) -> tuple[float, float, float]:
    """With n calling jobs, more arise at the rate a - b n, and each leaves at the rate c. Gives a, b, c [1/h]."""
    terms = chain.terms
    calendar = chain.calendar
    waiting = backlog.jobs[NUMBER]
    births = blocked = deaths = 0.0
    for kind in range(len(waiting)):
        if terms.is_calling[kind]:
            births += calendar.rate[step, kind] * calendar.assets[step, kind]
            deaths += calendar.leaving[step, kind] * waiting[kind]
            for other in range(len(waiting)):
                if terms.is_calling[other]:
                    blocked += calendar.rate[step, kind] * terms.blocks[kind, other] * waiting[other]
    calling = calling_mean(chain, backlog)
    if calling > 0:
        return births, blocked / calling, deaths / calling
    for kind in range(len(waiting)):  # the first jobs will be in proportion to their rates
        if terms.is_calling[kind] and births > 0:
            deaths += calendar.leaving[step, kind] * calendar.rate[step, kind] * calendar.assets[step, kind] / births
    return births, 0.0, deaths


@compiled
def raise_kinds(chain: Chain, backlog: Backlog, step: int, hours: float, mass: float) -> float:
    """Carry the mean of each kind through some hours. Returns the calling jobs that arose and are still there."""
    terms = chain.terms
    calendar = chain.calendar
    raised = chain.scratch.raised
    waiting = backlog.jobs[NUMBER]
    for kind in range(len(waiting)):
        assets = mass * calendar.assets[step, kind]
        used_up = 0.0
        for other in range(len(waiting)):
            assets -= terms.blocks[kind, other] * waiting[other]
            used_up += terms.blocks[kind, other] * calendar.rate[step, other] * hours
        # The assets dwindle as they raise jobs. This is (1 - exp(-x)) / x to second order, and right for a large x.
        mean_assets = max(assets, 0.0) / (1 + used_up * (3 + used_up) / (6 + used_up))
        raised[kind] = calendar.rate[step, kind] * hours * mean_assets
    calling = 0.0
    for kind in range(len(waiting)):
        leaving = calendar.leaving[step, kind] * hours
        if leaving > 0:
            raised[kind] *= -expm1(-leaving) / leaving
            waiting[kind] *= exp(-leaving)
            backlog.jobs[AGE, kind] *= exp(-leaving)
        waiting[kind] += raised[kind]
        if terms.is_calling[kind]:
            calling += raised[kind]
    return calling


@compiled
def arise(chain: Chain, backlog: Backlog, zero: int, first_slot: int, step: int, hours: float, mass: float) -> None:
    """Some hours of new jobs, and of jobs that go elsewhere. `mass` is the backlog's chance."""
    births, blocked, deaths = birth_and_death(chain, backlog, step)
    first = first_slot * chain.terms.layers
    before = calling_mean(chain, backlog)
    raised = raise_kinds(chain, backlog, step, hours, mass)
    if deaths > 0 and before > 0:
        thin(chain, backlog, zero, first, (calling_mean(chain, backlog) - raised) / before)
    mean_births = births * mass - blocked * before
    if raised > 0 and mean_births > 0:
        counted_hours = raised / mean_births  # fewer than have passed, if some of the new jobs have left already
        _add_poisson(chain, backlog, zero, first, births * counted_hours, blocked * counted_hours)


@compiled
def _add_poisson(chain: Chain, backlog: Backlog, zero: int, first: int, mean_if_none: float, slope: float) -> None:
    """Add a Poisson number of jobs, whose mean falls by `slope` for each that is waiting."""
    chance = backlog.chance
    last = len(chance) - 1
    for number in range(min(backlog.reach[0], last) - 1, -1, -1):
        mean = mean_if_none - slope * max(number - zero, 0)
        row = chance[number, first:]
        mass = chance_of(row, chain.terms.layers)
        if mean <= 0 or mass < NOTHING:
            continue
        none = term = exp(-mean)
        rest = 1 - none
        more = 0
        while rest > 0:
            more += 1
            term *= mean / more
            is_last = number + more == last or (rest - term) * mass < _TAIL
            share = rest if is_last else term
            add_row(chance[number + more, first:], row, share)
            rest -= share
        scale_row(row, none)
        backlog.reach[0] = max(backlog.reach[0], number + more + 1)
    trim(chain, backlog, zero)


@inlined
def trim(chain: Chain, backlog: Backlog, zero: int) -> None:
    """Give up the highest rows while their chance is negligible."""
    top = backlog.reach[0] - 1
    while top > zero + 1 and chance_of(backlog.chance[top], chain.terms.layers) < _TAIL:
        add_row(backlog.chance[top - 1], backlog.chance[top], 1.0)
        backlog.chance[top, :] = 0.0
        top -= 1
    backlog.reach[0] = top + 1


@compiled
def thin(chain: Chain, backlog: Backlog, zero: int, first: int, kept: float) -> None:
    """Keep each calling job with this chance."""
    binomial = chain.scratch.by_number[0]
    binomial[0] = 1.0
    for jobs in range(1, backlog.reach[0] - zero):
        binomial[jobs] = 0.0
        for left in range(jobs, 0, -1):
            binomial[left] = binomial[left] * (1 - kept) + binomial[left - 1] * kept
        binomial[0] *= 1 - kept
        row = backlog.chance[zero + jobs, first:]
        for left in range(jobs):
            if binomial[left] > NOTHING:
                add_row(backlog.chance[zero + left, first:], row, binomial[left])
        scale_row(row, binomial[jobs])


@inlined
def has_dates(chain: Chain, step: int) -> bool:
    """Whether `turn_calendar` has anything to do."""
    for kind in range(len(chain.terms.rank)):
        if chain.calendar.closes[step, kind] or chain.calendar.falls_due[step, kind] > 0:
            return True
    return False


@compiled
def turn_calendar(chain: Chain, backlog: Backlog, zero: int, step: int) -> None:
    """The seasons that end, and then the campaigns that fall due, as a step begins."""
    for kind in range(len(chain.terms.rank)):
        waiting = backlog.jobs[NUMBER, kind]
        if chain.calendar.closes[step, kind] and waiting > 0:
            if chain.terms.is_calling[kind]:
                thin(chain, backlog, zero, 0, max(1 - waiting / calling_mean(chain, backlog), 0.0))
                trim(chain, backlog, zero)
            chain.books.jobs[step, SKIPPED, kind] += waiting
            take_jobs(backlog, kind, waiting)
    for kind in range(len(chain.terms.rank)):
        if chain.calendar.falls_due[step, kind] > 0 and backlog.reach[0] > 0:
            _fall_due(chain, backlog, zero, step, kind)


@compiled
def _fall_due(chain: Chain, backlog: Backlog, zero: int, step: int, kind: int) -> None:
    """Add services on the assets that hold none. Their number is the whole one on either side of its mean."""
    mass, _ = totals(chain, backlog, zero, 0)
    if mass <= 0:
        return
    holding = backlog.jobs[NUMBER, kind] / (mass * chain.calendar.assets[step, kind])
    jobs = chain.calendar.falls_due[step, kind] * max(1 - holding, 0.0)
    backlog.jobs[NUMBER, kind] += mass * jobs
    chain.books.jobs[step, FELL_DUE, kind] += mass * jobs
    if not chain.terms.is_calling[kind]:
        return
    chance = backlog.chance
    last = len(chance) - 1
    fewer = int(jobs)
    one_more = jobs - fewer
    for number in range(min(backlog.reach[0], last) - 1, -1, -1):
        lower = min(max(number, zero) + fewer, last)  # they wait for the next opening, even if teams are to spare
        add_row(chance[min(lower + 1, last)], chance[number], one_more)
        if fewer > 0:
            add_row(chance[lower], chance[number], 1 - one_more)
        scale_row(chance[number], 1 - one_more if fewer == 0 else 0.0)
    backlog.reach[0] = min(max(backlog.reach[0], zero + 1) + fewer + 1, last + 1)
    trim(chain, backlog, zero)
