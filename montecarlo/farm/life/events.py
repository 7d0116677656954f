"""A life, from one moment at which anything happens to the next.

At each moment all its events happen first, then teams are sent, and then charters are ordered.
"""

from collections.abc import Callable
from math import inf

import numpy as np

from stormcalm.fits.machine_code import by_address
from stormcalm.inputs.weather.months import MONTH_HOURS
from stormcalm.montecarlo.farm.life import agenda, charters, faults, presence, service, visits
from stormcalm.montecarlo.farm.life.chance import FOR_FAULTS, FOR_SERVICE, FOR_WEATHER, branch
from stormcalm.montecarlo.farm.life.compiled import compiled, entry_point, source_fingerprint
from stormcalm.montecarlo.farm.life.dispatch import dispatch
from stormcalm.montecarlo.farm.life.downtime import book_all_lines, book_changed_lines
from stormcalm.montecarlo.farm.life.effects import review_asset
from stormcalm.montecarlo.farm.life.jobs import count_open_jobs, make_ready, raise_job
from stormcalm.montecarlo.farm.life.lines import hired_vessel_comes
from stormcalm.montecarlo.farm.life.state import CHARTERED, CLOSED, NONE, Life
from stormcalm.montecarlo.farm.life.tows import count_berths, reach_port
from stormcalm.montecarlo.farm.life.weather import YEAR, draw_weather, energy_by

_MONTH_ENDS = np.cumsum(MONTH_HOURS, dtype=float)


def _compiled_run() -> Callable[[Life], int]:
    fingerprint = source_fingerprint()

    def run_batch(state: Life) -> int:
        """Fill in the pages of each life of the batch, unless it is cancelled or runs out of room."""
        life = by_address(state)
        for place in range(life.batch.lives):
            if _can_go_on(life):
                _start(life, place)
                _live(life, place)
        # Numba would take its machine code from disk until this one file changed. It also goes by the values that a
        # function closes over, so this makes it heed the files of all the rules.
        return fingerprint

    return entry_point(run_batch)


@compiled
def _start(life: Life, place: int) -> None:
    """A new farm on 1 January, with no open job."""
    memory, fresh_memory = life.memory, life.fresh_memory
    for word in range(len(memory)):
        memory[word] = fresh_memory[word]
    agenda.clear(life.soon)
    agenda.clear(life.later)
    stream = branch(life.batch.seed, life.batch.first_life + place)
    draw_weather(life, branch(stream, FOR_WEATHER))
    service.start_service(life, branch(stream, FOR_SERVICE))
    faults.start_faults(life, branch(stream, FOR_FAULTS))
    for number in range(len(life.fleets)):
        if life.fleets[number].hire == CHARTERED:
            charters.schedule_next_date(life, number)
        else:
            presence.schedule_next_stay(life, number)


@compiled
def _live(life: Life, place: int) -> None:
    farm = life.farm
    for month in range(12 * farm.years):
        farm.month_page = 12 * farm.years * place + month
        farm.year_page = farm.month_page // 12
        began = farm.now
        ends = YEAR * (month // 12) + _MONTH_ENDS[month % 12]
        while _can_go_on(life):
            farm.now = min(agenda.next_event_time(life), farm.next_dispatch, ends)
            if farm.now == ends:
                break
            while agenda.next_event_time(life) <= farm.now and _can_go_on(life):
                _let_next_event_happen(life)
            if farm.next_dispatch <= farm.now:
                dispatch(life)
            if farm.jobs_calling_for_charters > 0:
                charters.place_orders(life)
            book_changed_lines(life)
        _close_month(life, began)


@compiled
def _can_go_on(life: Life) -> bool:
    return not (life.is_cancelled[0] or life.farm.is_out_of_room)


@compiled
def _close_month(life: Life, began: float) -> None:
    gross_energy = life.farm.turbines * (energy_by(life, life.farm.now) - energy_by(life, began))
    life.month_pages[life.farm.month_page].gross_energy = gross_energy
    book_all_lines(life)
    count_berths(life, 0)
    for tally in life.tallies:
        if tally.jobs > 0:
            count_open_jobs(life, tally, 0)
    for number in range(len(life.fleets)):
        charters.pay_hire(life, number)


@compiled
def _let_next_event_happen(life: Life) -> None:
    what, subject, ticket = agenda.take_next_event(life)
    if what == agenda.TEAM_FREE:
        visits.free_team(life, life.ways[subject])
    elif what == agenda.SHIP_FREE:
        charters.ship_ends_job(life, life.ships[subject])
    elif what <= agenda.REACHES_PORT:
        _visit_goes_on(life, what, subject)
        review_asset(life, life.jobs[subject].asset)
    elif what <= agenda.CHARTER_DATE:
        _fleet_changes(life, what, subject)
    elif what == agenda.SEASON_ENDS:
        service.season_ends(life, subject)
    elif what == agenda.SERVICE_DUE:
        service.service_falls_due(life, subject)
    elif what <= agenda.WARNING_ENDS:
        job = life.jobs[subject]
        if job.stage != CLOSED and job.age_rank == ticket:
            _wait_ends(life, what, subject)
            review_asset(life, job.asset)
    else:
        number = _job_of_fault(life, what, subject, ticket)
        if number != NONE and faults.can_arise(life, number):
            raise_job(life, number)
            review_asset(life, life.jobs[number].asset)


@compiled
def _visit_goes_on(life: Life, what: int, job: int) -> None:
    if what == agenda.WORK_BEGINS:
        visits.work_begins(life, life.jobs[job])
    elif what == agenda.WORK_PAUSES:
        life.jobs[job].stopped_since = inf
    elif what == agenda.WORK_ENDS:
        visits.work_ends(life, job)
    elif what == agenda.BACK_UNFINISHED:
        visits.come_back_unfinished(life, job)
    else:
        reach_port(life, job)


@compiled
def _fleet_changes(life: Life, what: int, fleet: int) -> None:
    book_all_lines(life)
    if what == agenda.VESSEL_COMES:
        presence.stay_begins(life, fleet)
    elif what == agenda.VESSEL_LEAVES:
        presence.stay_ends(life, fleet)
    elif what == agenda.CHARTER_BEGINS:
        charters.charter_begins(life, fleet)
    elif what == agenda.CHARTER_ENDS:
        charters.charter_ends(life, fleet)
    else:
        charters.charter_date_comes(life, fleet)


@compiled
def _wait_ends(life: Life, what: int, job: int) -> None:
    if what == agenda.JOB_READY:
        make_ready(life, job)
    elif what == agenda.HIRED_VESSEL_COMES:
        hired_vessel_comes(life, job)
    else:
        faults.warning_ends(life, job)


@compiled
def _job_of_fault(life: Life, what: int, subject: int, ticket: int) -> int:
    if what == agenda.SCRIPTED_FAULT:
        return life.scripted_faults[subject].job
    is_of_a_part_since_renewed = life.sources[subject].renewals != ticket
    return NONE if is_of_a_part_since_renewed else faults.draw_fault(life, subject)


run_batch = _compiled_run()
