"""The formula of a farm's life against the stored simulations of the random farms.

python validation/farm_scores.py [--report]

It scores the farms for development, unless it is asked for those of the report, whose seeds begin at 3000. Change
nothing in the formula on the strength of those, or the report needs fresh seeds.
"""

import argparse
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from farm_references import DEVELOPMENT_SEEDS, REPORT_SEEDS, Reference, read_references
from random_farms import RandomFarm

import stormcalm as sc

MOST_POINTS = 1.0
MOST_COST_PERCENT = 5.0
MOST_SPREAD_PERCENT = 20.0


def scores(references: Iterable[Reference]) -> pd.DataFrame:
    """A row for each farm. Errors are the formula less the simulator, in points or in percent of the simulator's."""
    rows = {reference["seed"]: _score(RandomFarm(reference["seed"]), reference) for reference in references}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("seed")
    table["is beyond"] = (table["points"].abs() > MOST_POINTS) | (table["cost"].abs() > MOST_COST_PERCENT)
    return table


def against_the_aims(table: pd.DataFrame) -> pd.DataFrame:
    """Each figure beside the most that it was meant to be. All but the first are percentages of the farms."""
    answered = table.dropna(subset="points")
    with_a_life = answered.dropna(subset="spread of cost")

    def percent_over(errors: pd.Series, most: float) -> float:
        return 100 * float((errors.abs() > most).mean())

    rows = {
        "Median error of availability (points)": (answered["points"].abs().median(), 0.2),
        "Availability over 1 point off (%)": (percent_over(answered["points"], MOST_POINTS), 5),
        "O&M cost over 5% off (%)": (percent_over(answered["cost"], MOST_COST_PERCENT), 5),
        "Either, with no warning (%)": (100 * (answered["is beyond"] & ~answered["warns"]).mean(), 1),
        "Warn, or are left to the simulator (%)": (100 * table["warns"].mean(), 15),
    }
    for name in ("availability", "cost"):
        beyond = percent_over(with_a_life[f"spread of {name}"], MOST_SPREAD_PERCENT)
        rows[f"P90 less P50 of {name} over 20% off (%)"] = (beyond, 10)
    aims = pd.DataFrame.from_dict(rows, orient="index", columns=["found", "aim"])
    aims["verdict"] = np.where(aims["found"] <= aims["aim"], "met", "MISSED")
    return aims


def by_group(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """The errors for each value of a column, which may hold several values for one farm."""
    groups = table.explode(column).groupby(column)
    return groups.agg(
        **{
            "farms": ("points", "size"),
            "median points": ("points", lambda errors: errors.abs().median()),
            "worst points": ("points", _worst),
            "worst cost": ("cost", _worst),
            "beyond": ("is beyond", "sum"),
            "warn": ("warns", "sum"),
        }
    )


def warns_of_accuracy(result: sc.Result) -> bool:
    """Whether it sends the user to the simulator. Other warnings, such as of overload, do not excuse the formula."""
    of_the_model = (warning for warning in result.warnings if isinstance(warning, sc.ModelWarning))
    return any("method='simulation'" in str(warning) for warning in of_the_model)


def spread_error(formula: Mapping[str, Any], simulated: Mapping[str, Any], name: str) -> float:
    """That of a result's P90 less its P50, in percent."""
    ours, theirs = (results[f"{name}_p90"] - results[f"{name}_p50"] for results in (formula, simulated))
    return float(100 * (ours / theirs - 1))


def _worst(errors: pd.Series) -> float:
    return float(max(errors.dropna(), key=abs, default=np.nan))


def _score(farm: RandomFarm, reference: Reference) -> dict[str, Any]:
    simulated = {name: value[0] for name, value in reference.items() if isinstance(value, list)}
    row = {"sea": farm.sea, "rules": farm.rules, "simulated": 100 * simulated["availability"]}
    row["its error"] = 100 * reference["availability"][1]
    scenario = farm.scenario()
    try:
        with warnings.catch_warnings(action="ignore", category=sc.ResultWarning):
            result = sc.run(scenario, method="formula")
    except sc.InputError:  # the formula leaves this farm to the simulator
        return row | {"warns": True}
    return row | _errors(result.results, simulated) | {"warns": warns_of_accuracy(result)}


def _errors(formula: Mapping[str, Any], simulated: Mapping[str, float]) -> dict[str, float]:
    def points(name: str) -> float:
        return float(100 * (formula[name] - simulated[name]))

    def percent(name: str) -> float:
        return float(100 * (formula[name] / simulated[name] - 1))

    errors = {"points": points("availability"), "cost": percent("farm_om_cost")}
    errors["points of energy"] = points("energy_availability")
    if "availability_p90" in simulated:
        errors["spread of availability"] = spread_error(formula, simulated, "availability")
        errors["spread of cost"] = spread_error(formula, simulated, "farm_om_cost")
        errors["points at P90"] = points("availability_p90")
        errors["cost at P90"] = percent("farm_om_cost_p90")
    if "monitored_availability" in simulated:
        errors["points with monitoring"] = points("monitored_availability")
        errors["cost with monitoring"] = percent("monitored_farm_om_cost")
    return errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--report", action="store_true", help="score the farms that are kept for the report")
    seeds = REPORT_SEEDS if parser.parse_args().report else DEVELOPMENT_SEEDS
    references = read_references(seeds=seeds)
    if not references:
        parser.error(f"no farm is stored; run farm_references.py --first {seeds.start}")
    table = scores(references.values())
    print(table.loc[table["is beyond"] | table["warns"], ["simulated", "points", "cost", "warns"]].round(2).to_string())
    print(against_the_aims(table).round(2).to_string())


if __name__ == "__main__":
    main()
