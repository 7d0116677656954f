"""Means, percentiles and their standard errors, from simulated lives."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from stormcalm.fits.farm.plan.totals import Totals
from stormcalm.inputs.farm.strategy import Strategy
from stormcalm.inputs.numbers import Floats
from stormcalm.studies.farm.accounts import PREFIXES
from stormcalm.studies.farm.life.accounts import Accounts, as_numbers
from stormcalm.studies.farm.life.totals import MORE_IS_BETTER, Percentiles, Spread

_MOST_GROUPS = 200
"""Of lives, for the jackknife. With this many, a standard error is itself known to about 5%."""
_Z = 1.96  # the half-width, in standard errors, of the interval from which a percentile's error is read


def mean_of(lives: Totals, first: int | None = None) -> Totals:
    """Over all lives, or over the first few."""
    return _mapped(lives, lambda values: values[:first].mean(axis=0))


def spread_of(accounts: Accounts, lives: Totals, strategy: Strategy) -> Spread:
    of_life = _with_percentiles(accounts.of_life(lives, strategy))
    by_year = _with_percentiles(accounts.by_year(lives, strategy))
    return Spread(
        of_life={name: Percentiles(*_quantiles(values, _chances(name))) for name, values in of_life.items()},
        by_year={name: Percentiles(*_quantiles(values, _chances(name))) for name, values in by_year.items()},
    )


def standard_errors(accounts: Accounts, lives: Mapping[Strategy, Totals]) -> dict[str, Any]:
    """Of every simulated result, in the form of the result.

    Those of means are by the jackknife, which leaves out one group of lives at a time. It serves ratios, and the
    difference between strategies that met the same weather, as well as it does plain means.
    """
    without_a_group = {strategy: _mapped(totals, _means_without_a_group) for strategy, totals in lives.items()}
    errors = {name: _jackknife(values) for name, values in accounts.means(without_a_group).items()}
    if accounts.scenario.economics is not None:
        for strategy, totals in lives.items():
            for name, values in _with_percentiles(accounts.of_life(totals, strategy)).items():
                for ending, chance in zip(("p50", "p90"), _chances(name), strict=True):
                    errors[f"{PREFIXES[strategy]}{name}_{ending}"] = _quantile_error(values, chance)
    return {name: as_numbers(error) for name, error in errors.items()}


def _mapped(source: Totals, function: Callable[[Floats], Floats]) -> Totals:
    return Totals(**{field.name: function(getattr(source, field.name)) for field in fields(Totals)})


def _with_percentiles(results: Mapping[str, Any]) -> dict[str, Floats]:
    return {name: results[name] for name in MORE_IS_BETTER if name in results}


def _chances(name: str) -> list[float]:
    """The chances of a lower value than P50, and than P90."""
    return [0.5, 0.1 if MORE_IS_BETTER[name] else 0.9]


def _quantiles(values: Floats, chances: list[float]) -> Floats:
    """Over the first axis. A life without energy has an infinite LCOE, past which nothing can be interpolated."""
    if np.isfinite(values).all():
        return np.asarray(np.quantile(values, chances, axis=0))
    return np.asarray(np.quantile(values, chances, axis=0, method="nearest"))


def _means_without_a_group(values: Floats) -> Floats:
    """From values over (life, ...) to means over (group left out, ...)."""
    groups = np.array_split(values, min(len(values), _MOST_GROUPS))
    total = values.sum(axis=0)
    return np.array([(total - group.sum(axis=0)) / (len(values) - len(group)) for group in groups])


def _jackknife(values: Any) -> Any:
    if isinstance(values, dict):
        return {name: _jackknife(item) for name, item in values.items()}
    if np.ndim(values) == 0 or np.all(values == values[0]):
        return 0.0
    with np.errstate(invalid="ignore"):  # a cost per MWh may be infinite
        return np.sqrt((len(values) - 1) * np.var(values))


def _quantile_error(values: Floats, chance: float) -> float:
    """From the width of its confidence interval, whose ends follow from the binomial count of lives below it."""
    chance_error = np.sqrt(chance * (1 - chance) / len(values))
    least = max(chance - _Z * chance_error, 0.0)
    most = min(chance + _Z * chance_error, 1.0)
    low, high = _quantiles(values, [least, most])
    return float(chance_error * (float(high) - float(low)) / (most - least))
