"""A small synthetic project in WOMBAT's format. Its numbers are round, so that the tests can work results out."""

import copy
from typing import Any, TypeAlias

from stormcalm.inputs.cases.examples.climate import synthetic_weather

Keys: TypeAlias = dict[str, Any]

NO_PAY = {"day_rate": 0, "n_day_rate": 0, "hourly_rate": 0, "n_hourly_rate": 0}


def vessel(name: str, capability: str | list[str], **keys: object) -> Keys:
    limits = {"max_windspeed_transport": 99, "max_windspeed_repair": 99}
    limits |= {"max_waveheight_transport": 2, "max_waveheight_repair": 2}
    usual = {"equipment_rate": 1000, "speed": 18.52, "n_crews": 1, "crew": NO_PAY}
    return {"name": name, "capability": capability, **usual, **limits, **keys}


def on_request(name: str, capability: str | list[str], **keys: object) -> Keys:
    return vessel(name, capability, strategy="requests", strategy_threshold=1, charter_days=10) | keys


def failure(description: str, scale: float, equipment: str | list[str], **keys: object) -> Keys:
    usual = {"shape": 1, "time": 10, "materials": 500, "operation_reduction": 0, "level": 1}
    return {"description": description, "scale": scale, "service_equipment": equipment, **usual, **keys}


def maintenance(description: str, frequency: float) -> Keys:
    return {
        "description": description,
        "frequency": frequency,
        "time": 12,
        "materials": 200,
        "service_equipment": "CTV",
    }


_ALL_YEAR = {"start_month": 1, "start_day": 1, "end_month": 12, "end_day": 31, "start_year": 2000, "end_year": 2020}

_YAML = {
    "project/config/farm.yaml": {
        "name": "Synthetic farm",
        "weather": "sea.csv",
        "layout": "layout.csv",
        "service_equipment": [["ctv.yaml", 2], "crane.yaml", "cable_ship.yaml"],
        "port": "harbour.yaml",
        "fixed_costs": "costs.yaml",
        "inflation_rate": 0.02,
        "workday_start": 7,
        "workday_end": 19,
        "port_distance": 20,
        "start_year": 2002,
        "end_year": 2005,
        "project_capacity": 20,
    },
    "project/config/costs.yaml": {"labor": 5, "marine_management": 1, "weather_forecasting": 2},
    "project/port/harbour.yaml": {
        "name": "Harbour",
        "tugboats": ["tug.yaml"],
        "crew": NO_PAY,
        "n_crews": 2,
        "max_operations": 2,
        "site_distance": 37.04,
        "monthly_fee": 1000,
        "daily_use_fee": 300,
    },
    "vessels/ctv.yaml": vessel("Crew boat", "CTV", strategy="scheduled", onsite=True, crew_transfer_time=0.25)
    | _ALL_YEAR
    | {"crew": NO_PAY | {"day_rate": 200, "n_day_rate": 3}},
    "vessels/crane.yaml": on_request("Crane", "LCN", strategy_threshold=2, workday_start=0, workday_end=24)
    | {"mobilization_days": 20, "mobilization_cost": "3e5", "max_windspeed_repair": 12, "max_windspeed_transport": 12},
    "vessels/cable_ship.yaml": on_request("Cable ship", ["CAB", "DSV"]),
    "vessels/tug.yaml": on_request("Tug", "TOW", tow_speed=9.26, unmoor_hours=2, reconnection_hours=4),
    "turbines/five.yaml": {
        "capacity_kw": 5000,
        "capex_kw": 1000,
        "power_curve": {"file": "curve.csv"},
        "gearbox": {
            "name": "gearbox",
            "maintenance": [maintenance("oil change", 365)],
            "failures": [
                failure("minor repair", 0.5, "CTV", operation_reduction=0.25),
                failure("replacement", 2, "LCN", materials=0.1, operation_reduction=1, level=3, replacement=True),
            ],
        },
        "hull": {
            "name": "hull",
            "maintenance": [maintenance("n/a", 0)],
            "failures": [failure("crack", 8, "TOW", shape=2, level=2)],
        },
    },
    "substations/platform.yaml": {
        "capacity_kw": 20000,
        "capex_kw": 100,
        "transformer": {"name": "transformer", "maintenance": [], "failures": [failure("trip", 5, "CTV")]},
    },
    "cables/array.yaml": {"name": "array", "maintenance": [], "failures": [failure("fault", 40, ["CAB"])]},
    "cables/export.yaml": {"name": "export", "maintenance": [], "failures": [failure("fault", 50, ["CAB"])]},
}

LAYOUT = """id,substation_id,name,type,latitude,longitude,string,order,distance,subassembly,upstream_cable
OSS,OSS,OSS,substation,54,2,,,,platform.yaml,export.yaml
A2,OSS,A2,turbine,54.02,2,0,1,0,five.yaml,array.yaml
A1,OSS,A1,turbine,54.01,2,0,0,0,five.yaml,array.yaml
B1,OSS,B1,turbine,54,2.02,1,0,1.5,five.yaml,array.yaml
B2,OSS,B2,turbine,54,2.04,1,1,1.25,five.yaml,array.yaml
"""


def project_files() -> Keys:
    """The content of each file by its path in the library, to change before it is written."""
    curve = "windspeed_ms,power_kw\n0,0\n4,100\n8,2000\n12,5000\n25,5000\n"
    return copy.deepcopy(_YAML) | {"project/plant/layout.csv": LAYOUT, "turbines/curve.csv": curve}


def weather_text() -> str:
    """Six years from 2001, with the month first in each date, as in WOMBAT's own CSV files."""
    frame = synthetic_weather(years=6, step=3).rename(columns={"hs": "waveheight", "wind": "windspeed"})
    return str(frame.rename_axis("datetime").to_csv(date_format="%m/%d/%Y %H:%M", lineterminator="\n"))
