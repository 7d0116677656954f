"""Seeded random farms that between them use nearly every rule of a maintenance scenario. All are synthetic.

They are sized as real projects are, with work scattered around that of Dinwoodie et al. (2015). The crews are fitted
to the work and the sea, so that most farms are workable, and about one in ten is overloaded. Seeds below 3000 are for
developing the formula, and those from 3000 are only for reporting on it. Seeds from 1000 meet two more seas, on which
only the formula's warnings were developed.

The records hold only waves and wind, so no farm has limits on other columns.
"""

import math
import random
from functools import cache
from typing import Any

import xarray as xr
from records import LONG_RECORDS, real_record, synthetic_record

import stormcalm as sc

FIRST_REPORT_SEED = 3000
_FIRST_SEED_ON_ALL_SEAS = 1000
SYNTHETIC = "synthetic"
_FIRST_SEAS = (*LONG_RECORDS, "central-california", SYNTHETIC)
_ALL_SEAS = (*_FIRST_SEAS, "horns-rev-3", "pacific-41n")
_ALLOWANCE_FOR_SWELL = {"central-california": 1.0, "pacific-41n": 1.25}
"""Added to every wave limit [m], as no crew boat of the North Sea could work in the Pacific."""
_ROUGH_ACCESS = 0.6  # the share of days on which a crew boat works, for sizing the crews
_KM_PER_MILE = 1.852

Keys = dict[str, Any]


@cache
def weather_of(sea: str, is_site: bool) -> xr.Dataset | sc.Site:
    record = synthetic_record() if sea == SYNTHETIC else real_record(sea)
    return sc.fit_site(record, seasonal=True, name=sea) if is_site else record


class RandomFarm:
    """`keys` is the scenario without its weather, and `rules` names the optional rules that it uses."""

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.rng = random.Random(seed)
        self.rules: list[str] = []
        self.sea = self.pick(*(_ALL_SEAS if seed >= _FIRST_SEED_ON_ALL_SEAS else _FIRST_SEAS))
        self.is_site = self.uses("site", 0.4)
        self.has_crews = not self.uses("no_crews", 0.08)
        self.has_life = not self.uses("long_run", 0.1)
        self.is_far = self.has_crews and self.uses("in_field", 0.25)
        self.turbines = self.rng.randint(40, 110) if self.is_far else self.rng.randint(12, 100)
        self.vessels: Keys = {}
        self.categories: Keys = {}
        self.subsystems: Keys = {}
        self.keys: Keys = {"vessels": self.vessels, "categories": self.categories, "subsystems": self.subsystems}
        self.add_farm()
        self.add_light_work()
        self.add_service()
        self.add_major_repairs()
        if self.uses("tow", 0.18):
            self.add_tows()
        else:
            self.add_replacements()
        self.add_ageing()
        self.add_monitoring()
        self.add_balance_of_plant()
        if self.has_crews:
            self.add_crews()

    def scenario(self) -> sc.MaintenanceScenario:
        weather = {"source": weather_of(self.sea, self.is_site)}
        return sc.MaintenanceScenario(name=f"random farm {self.seed}", weather=weather, **self.keys)

    def pick(self, *choices: Any) -> Any:
        return self.rng.choice(choices)

    def around(self, value: float, factor: float = 1.6) -> float:
        return float(f"{value * factor ** self.rng.uniform(-1, 1):.3g}")

    def uses(self, rule: str, chance: float) -> bool:
        is_used = self.rng.random() < chance
        if is_used and rule not in self.rules:
            self.rules.append(rule)
        return is_used

    def maybe(self, chance: float, **keys: Any) -> Keys:
        """Those keys or none. The first names the rule."""
        return keys if self.uses(next(iter(keys)), chance) else {}

    def wave_limit(self, *choices: float) -> float:
        return float(self.pick(*choices) + _ALLOWANCE_FOR_SWELL.get(self.sea, 0.0))

    def add_farm(self) -> None:
        rated_mw = self.pick(3, 5, 8, 10, 15)
        distance_km = self.rng.randint(70, 130) if self.is_far else self.rng.randint(10, 60)
        losses = self.maybe(0.5, wake_loss=0.08, electrical_loss=0.02)
        self.keys["turbine"] = {"rated_mw": rated_mw}
        self.keys["farm"] = {"turbines": self.turbines, "distance_km": distance_km} | losses
        self.keys["prices"] = {"energy_per_mwh": 90, "technician_per_year": 80_000}
        self.keys["prices"] |= self.maybe(0.2, waiting_wage_share=0.5, wage_per_hour=40)
        if self.has_life:
            self.keys["economics"] = {"years": self.pick(10, 10, 15, 20, 25), "discount_rate": 0.06}
            self.keys["economics"] |= {"capex": 3e6 * rated_mw * self.turbines, "inflation": self.pick(0, 0.02)}
            self.keys["economics"] |= self.maybe(0.3, fixed_costs={"insurance": 1e4 * rated_mw * self.turbines})

    def add_work(self, name: str, vessel: str | list[str], per_year: float, **category: Any) -> None:
        """A category, and the subsystem that raises its jobs."""
        self.categories[name] = {"vessel": vessel} | category
        self.subsystems[name] = {"failure_rate": per_year, "shares": {name: 1}}

    def add_boats(self) -> list[str]:
        """The vessels of the farm's own crews, in order of preference. `add_crews` gives them their numbers."""
        boat = {"hs": self.wave_limit(1.5, 1.5, 1.75, 2.0), "speed_knots": self.pick(20, 22, 25)}
        boat |= {"day_rate": self.around(2500), "positioning_hours": self.pick(0, 0.25, 0.5)}
        boat |= self.maybe(0.15, alpha=0.9)
        if self.is_far:
            sov = {"hs": self.wave_limit(2.5, 3.0), "speed_knots": 12, "day_rate": self.around(30_000)}
            sov |= {"in_field": True, "positioning_hours": 0.5}
            self.vessels["sov"] = sov | self.maybe(0.7, port_call={"every_days": self.pick(14, 28), "days": 1})
            if self.uses("daughter", 0.5):
                self.vessels["daughter"] = boat | {"mother": "sov", "hs": self.wave_limit(1.2, 1.5)}
        else:
            self.vessels["ctv"] = boat
        if self.has_crews and self.uses("summer_boat", 0.25):
            summer = {"season": self.pick("Apr-Oct", "May-Sep"), "mobilisation_cost": 20_000}
            self.vessels["summer"] = boat | summer | {"distance_km": self.rng.randint(20, 70)}
            if self.has_life:
                self.vessels["summer"] |= self.maybe(0.2, in_years=[5, 6, 7, 8, 9, 10])
        return list(self.vessels)

    def add_light_work(self) -> None:
        boats = self.add_boats()
        reset_by = [] if self.uses("remote_reset", 0.4) else boats
        self.add_work("reset", reset_by, self.around(4, 2), repair_hours=self.around(2.5), people=2)
        minor = {"repair_hours": self.around(7.5), "people": self.pick(2, 2, 2.3, 3), "parts_cost": 1000}
        minor |= self.maybe(0.3, output_lost=self.pick(0, 0, 0.3))
        self.add_work("minor", boats, self.around(3), **minor)
        medium = {"repair_hours": self.around(22, 2), "people": self.pick(3, 3.5, 4), "parts_cost": 18_500}
        medium |= {"lead_hours": self.pick(0, 0, 24, 72)} | self.maybe(0.2, wind=self.pick(12, 15))
        if self.has_crews:
            medium |= self.maybe(0.15, min_visit_hours=4)
        self.add_work("medium", boats[:1], self.around(0.4, 2), **medium)

    def add_service(self) -> None:
        boats = self.categories["minor"]["vessel"]
        service = {"vessel": boats, "scheduled": True, "per_year": 1, "parts_cost": 18_500}
        service |= {"repair_hours": self.around(45 if self.has_crews else 20), "people": self.pick(2, 3, 4)}
        if self.uses("campaign", 0.45):
            service["season"] = self.pick("Apr-Sep", "May-Aug", "Mar-Oct")
        service |= self.maybe(0.15, stays_stopped=True) | self.maybe(0.3, skip_factor=self.pick(1.2, 1.5))
        self.categories["service"] = service
        if self.has_life and self.uses("every_years", 0.25):
            inspection = {"vessel": boats, "scheduled": True, "every_years": self.pick(2, 3, 5), "season": "May-Sep"}
            inspection |= {"repair_hours": self.around(12), "people": 2, "parts_cost": 5000}
            self.categories["inspection"] = inspection | self.maybe(0.4, keeps_running=True)

    def add_ship(self, name: str, terms: Keys, **vessel: Any) -> None:
        """A vessel that is chartered on those terms, or else hired by the job."""
        if not self.has_crews:
            hire: Keys = {"delay_charge": 0.5}
        elif self.uses("hire_by_job", 0.1):
            hire = {"hire_by_job": True, "delay_charge": 0.5}
        else:
            hire = terms
        self.vessels[name] = vessel | hire

    def add_major_repairs(self) -> None:
        major = {"repair_hours": self.around(26, 2), "people": 4, "parts_cost": 73_500}
        major |= {"lead_hours": self.pick(0, 48, 168)} | self.maybe(0.15, output_lost=self.pick(0, 0.5))
        vessels = self.categories["medium"]["vessel"]
        if not self.is_far and self.rng.random() < 0.75:
            terms = {"charter_days": self.pick(7, 14, 21, 30)} | self.maybe(0.35, charter_threshold=self.pick(2, 3))
            ship = {"hs": self.wave_limit(1.5, 2.0, 2.5), "speed_knots": 12, "day_rate": self.around(12_000)}
            self.add_ship("fsv", terms, mobilisation_days=self.pick(7, 14, 21, 30), **ship)
            vessels = ["fsv", "ctv"] if self.has_crews and self.uses("mixed_list", 0.08) else ["fsv"]
        self.add_work("major", vessels, self.around(0.07, 2), **major)

    def jack_up_terms(self) -> Keys:
        terms = {"charter_days": self.pick(14, 21, 30, 45, 60), "working_hours": (0, 24)}
        if not self.has_crews:
            return terms
        terms |= self.maybe(0.35, charter_threshold=self.pick(2, 3, 5))
        terms |= self.maybe(0.15, charter_when_down=self.pick(0.04, 0.06, 0.1))
        terms |= self.maybe(0.15, charter_dates=self.pick(["06-01"], ["04-15", "08-15"]))
        if self.uses("two_ships", 0.1):
            terms["count"] = 2
        return terms

    def add_replacements(self) -> None:
        ship = {"hs": self.wave_limit(1.75, 2.0, 2.5), "wind": self.pick(10, 12, 15), "speed_knots": 11}
        ship |= {"day_rate": self.around(130_000), "mobilisation_cost": self.around(500_000)}
        ship |= {"mobilisation_days": self.pick(30, 60, 90), "positioning_hours": self.pick(0, 6, 12)}
        if self.uses("ship_season", 0.12):
            ship["season"] = "Mar-Oct"
        self.add_ship("hlv", self.jack_up_terms(), **ship)
        lift = {"people": 5, "parts_cost": 334_500, "lead_hours": self.pick(0, 0, 168, 500)}
        is_one_window = self.uses("unbroken", 0.2) or "charter_days" not in self.vessels["hlv"]
        hours = self.around(24) if is_one_window else self.around(52, 2)
        per_year = self.around(0.07, 2)
        if is_one_window and self.has_crews:
            lift["unbroken"] = True
        elif self.has_crews and self.uses("mixed_charter", 0.45):
            self.add_work("gearbox", "hlv", per_year / 4, repair_hours=3 * hours, **lift)
            hours /= 2
            per_year *= 3 / 4
        self.add_work("replacement", "hlv", per_year, repair_hours=hours, **lift)

    def add_tows(self) -> None:
        port = {"berths": self.pick(1, 2, 3), "distance_km": self.rng.randint(30, 90), "day_fee": 10_000}
        self.keys["port"] = port | {"disconnect_hours": self.pick(4, 8, 12), "reconnect_hours": self.pick(6, 12)}
        tug = {"hs": self.wave_limit(2.0, 2.5), "speed_knots": 12, "tow_speed_knots": self.pick(3, 4)}
        tug |= {"day_rate": self.around(35_000), "mobilisation_cost": 100_000, "mobilisation_days": self.pick(3, 7, 14)}
        self.add_ship("tug", {"charter_days": self.pick(7, 14, 30), "working_hours": (0, 24)}, **tug)
        tugs = ["tug"]
        if "charter_days" in self.vessels["tug"] and self.uses("backs_up", 0.3):
            self.vessels["second_tug"] = self.vessels["tug"] | {"backs_up": "tug"}
            tugs.append("second_tug")
        tow = {"tow": True, "repair_hours": self.around(80, 2), "people": 5, "parts_cost": 334_500}
        self.add_work("replacement", tugs, self.around(0.06, 2), lead_hours=self.pick(0, 168, 500), **tow)

    def add_ageing(self) -> None:
        if not self.has_life:
            return
        if self.uses("weibull", 0.3):
            mean_years = 1 / self.subsystems["replacement"].pop("failure_rate")
            wear = {"shape": self.pick(0.8, 1.5, 2, 3), "scale_years": round(mean_years, 1)}
            self.subsystems["replacement"]["weibull"] = wear
            self.categories["replacement"]["renews"] = True
        if self.uses("bathtub", 0.25):
            bathtub = [1.5, 1.2, 1, 1, 1, 1, 1, 1.1, 1.2, 1.3]
            self.pick(self.keys, self.subsystems["minor"], self.subsystems["major"])["age_factors"] = bathtub

    def add_monitoring(self) -> None:
        if not self.uses("monitoring", 0.15):
            return
        self.keys["prices"]["monitoring_per_year"] = 5000
        self.categories["replacement"] |= {"preempted_to": "medium", "false_alarms_to": "minor"}
        monitoring = {"detectability": self.pick(0.4, 0.6), "preempt": self.pick(0.1, 0.3), "false_positive": 0.1}
        self.subsystems["replacement"] |= monitoring | self.maybe(0.6, warning_days=self.pick(30, 90, 180))

    def add_balance_of_plant(self) -> None:
        if self.uses("array", 0.25):
            self.keys["array"] = self.array()
            self.add_cable_work("array_cable", "array", self.around(0.004, 2), self.around(32))
        if self.uses("plant", 0.25):
            units = self.pick(1, 2, 2)
            plant = {"units": units, "unit_capacity": 1 if units == 1 else self.pick(0.5, 0.7)}
            self.keys["plant"] = {"export": plant, "transformer": plant}
            self.add_cable_work("export_cable", "export", self.around(0.04, 2), self.around(48))
            repair = {"repair_hours": self.around(12), "people": 3, "parts_cost": 30_000, "lead_hours": 48}
            self.add_work("transformer", self.categories["medium"]["vessel"], self.around(0.3, 2), **repair)
            self.subsystems["transformer"]["on"] = "transformer"

    def array(self) -> Keys:
        """Strings of turbines from the shore, whose ends may be joined in pairs to make rings."""
        per_string = self.pick(4, 6, 8)
        names = [f"T{number}" for number in range(self.turbines)]
        strings = [names[first : first + per_string] for first in range(0, self.turbines, per_string)]
        ends = [pair for string in strings for pair in zip(["shore", *string], string, strict=False)]
        if self.uses("rings", 0.3):
            ends += [(one[-1], other[-1]) for one, other in zip(strings[::2], strings[1::2], strict=False)]
        return {"cables": [{"ends": list(pair), "km": 1.5} for pair in ends]}

    def add_cable_work(self, name: str, group: str, per_year: float, hours: float) -> None:
        if "cable_ship" not in self.vessels:
            ship = {"hs": self.wave_limit(2.0, 2.5), "speed_knots": 12, "day_rate": self.around(80_000)}
            ship |= {"mobilisation_cost": 400_000, "mobilisation_days": self.pick(14, 30, 45)}
            self.add_ship("cable_ship", {"charter_days": self.pick(10, 20, 30), "working_hours": (0, 24)}, **ship)
        self.add_work(name, "cable_ship", per_year, repair_hours=hours, people=6, parts_cost=250_000)
        self.subsystems[name]["on"] = group

    def add_crews(self) -> None:
        crews = {"working_hours": self.pick((7, 19), (7, 19), (6, 18), (8, 18), (6, 22))}
        if self.uses("other_shifts", 0.2):
            crews["working_hours"] = self.pick((0, 24), (19, 7), [(6, 14), (14, 22)])
        crews["min_visit_hours"] = self.pick(1, 2, 2, 3)
        if self.uses("continuous", 0.35):
            crews["dispatch"] = "continuous"
        else:
            crews |= self.maybe(0.3, jobs_per_shift=self.pick(2, 3))
        self.keys["crews"] = crews | self.maybe(0.2, finish_first=True)
        if self.uses("priorities", 0.35):
            order = self.pick(("reset", "minor", "medium", "service"), ("medium", "minor", "service", "reset"))
            for priority, name in enumerate(order, 1):
                if self.categories[name]["vessel"]:
                    self.categories[name]["priority"] = priority
        self.size_crews()

    def size_crews(self) -> None:
        load = self.rng.uniform(0.95, 1.3) if self.uses("overloaded", 0.1) else self.rng.uniform(0.3, 0.7)
        technicians = max(4, round(self.technicians_kept_busy() / load))
        self.keys["farm"]["technicians"] = technicians
        seats = {"ctv": 12, "sov": 60, "daughter": 6, "summer": 12}
        for name in seats.keys() & self.vessels.keys():
            count = math.ceil(technicians / seats[name]) if name in ("ctv", "sov") else 1
            self.vessels[name] |= {"count": count, "capacity": seats[name]}
        if self.uses("teams", 0.2):
            main = self.vessels["sov" if self.is_far else "ctv"]
            main["teams"] = math.ceil(technicians / main["count"] / 3)

    def technicians_kept_busy(self) -> float:
        """A rough count, which only sizes the crews."""
        crews = self.keys["crews"]
        hours = crews["working_hours"]
        shifts = hours if isinstance(hours, list) else [hours]
        start, end = shifts[0]
        sailing = 0 if self.is_far else 2 * self.keys["farm"]["distance_km"] / (22 * _KM_PER_MILE)
        working_hours = ((end - start) % 24 or 24) - sailing - 0.5
        person_shifts = 0.0
        for name, category in self.categories.items():
            if category["vessel"] and category["vessel"][0] in ("ctv", "sov"):
                subsystem = self.subsystems.get(name, {})
                per_year = subsystem.get("failure_rate") or 1 / category.get("every_years", 1)
                visits = category["repair_hours"] / working_hours
                if "dispatch" not in crews:
                    parts = crews.get("jobs_per_shift", 1)
                    visits = math.ceil(visits * parts) / parts
                person_shifts += self.turbines * per_year * category["people"] * visits
        access = 0.8 if self.is_far else _ROUGH_ACCESS
        return person_shifts / (365 * len(shifts) * access)
