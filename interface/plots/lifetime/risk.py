"""Figures for the lifetime studies."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stormcalm.fits.lifetime.reliability import CostCurves
from stormcalm.fits.weather.distributions import Empirical
from stormcalm.inputs.numbers import Floats
from stormcalm.plots.canvas import (
    BLUE,
    GREY,
    ORANGE,
    PALETTE,
    Picture,
    literal,
    named_rows,
    panels,
    percent_labels,
    plain_labels,
    stacked_bars,
)
from stormcalm.studies.lifetime.cables import CablesSolution
from stormcalm.studies.lifetime.substation import SubstationSolution
from stormcalm.studies.lifetime.turbine import TurbineSolution

_AXES = {"failure_rate": "Failures per km and day", "closed_days": "Closed season (days)"}


def turbine_figures(solution: TurbineSolution) -> dict[str, Picture]:
    scenario = solution.scenario
    return {
        "Every choice of data": data_choices(solution.every_choice(), scenario.currency),
        "The cost of a failure": cost_curves(list(scenario.components), solution.curves, scenario.currency),
    }


def substation_figures(solution: SubstationSolution) -> dict[str, Picture]:
    return {"Lifetime availability": availability_spread(solution.lost.table, solution.results, solution.components())}


def cable_figures(solution: CablesSolution) -> dict[str, Picture]:
    scenario, figures = solution.scenario, {}
    if solution.worth_curves:
        here = {"failure_rate": scenario.failures_per_km_day, "closed_days": scenario.closed_days}
        worth = redundancy_worth(solution.worth_curves, here, solution.results, scenario.currency)
        figures["When redundancy pays"] = worth
    rates = np.linspace(0.01, 2, 60) * scenario.failures_per_km_day
    shares = solution.built.share(rates, solution.days_unmended)
    figures["Energy lost"] = cable_loss(rates, shares, scenario.failures_per_km_day)
    return figures


def data_choices(cases: pd.DataFrame, money: str) -> Picture:
    figure, axes = panels(3, size=(3, 1 + 0.3 * len(cases)), sharey=True)
    titles = {
        "availability": "Availability",
        "failure cost": f"Lifetime failure cost ({money})",
        "lcoe": f"LCOE ({money}/MWh)",
    }
    for ax, (name, title) in zip(axes, titles.items(), strict=True):
        ax.errorbar(
            cases[name], range(len(cases)), xerr=cases[name] * cases[f"{name} cv"], fmt="o", color=BLUE, markersize=4
        )
        ax.set_xlabel(literal(title))
        plain_labels(ax.xaxis, 3)
    named_rows(axes[0], [f"{rates}, {downtimes}" for rates, downtimes in cases.index])
    axes[0].set_ylabel("Failure rates, downtimes")
    axes[1].set_title("Mean, and one standard deviation from uncertain data", fontsize="medium")
    return figure


def cost_curves(names: list[str], curves: CostCurves, money: str) -> Picture:
    figure, (ax,) = panels(size=(6.4, 3.6))
    hours = np.append(curves.hours, 1.3 * curves.hours[-1])
    for row, (name, costs) in enumerate(zip(names[:16], curves.costs, strict=False)):
        ax.plot(
            hours,
            np.append(costs, costs[-1]),
            ["-", "--"][row % 2],
            color=PALETTE[row % len(PALETTE)],
            label=literal(name),
        )
    ax.set(xlabel="Downtime (h)", ylabel=literal(f"Cost of the failure ({money})"), ylim=(0, None))
    plain_labels(ax.yaxis)
    figure.legend(frameon=False, loc="outside right center")
    return figure


def availability_spread(lost: Empirical, results: Mapping[str, float], components: pd.DataFrame) -> Picture:
    figure, (ax, bars) = panels(2, size=(4.6, 3.6))
    shown = lost.hours <= max(1.2 * float(lost.isf(0.005)), 1e-6)
    ax.plot(1 - lost.hours[shown], lost.exceedance[shown], color=BLUE)
    for name, chance in (("P50", 0.5), ("P90", 0.1)):
        value = results[f"availability_{name.lower()}"]
        ax.plot(value, chance, "o", color=ORANGE)
        ax.annotate(f"{name} {value:.2%}", (value, chance), xytext=(-6, 6), textcoords="offset points", ha="right")
    ax.set(xlabel="Availability over the lifetime", ylabel="Chance of less", ylim=(0, 1.02))
    ax.locator_params(axis="x", nbins=4)  # labels such as 99.25% are wide
    percent_labels(ax.xaxis)
    percent_labels(ax.yaxis)
    stages = {name: components[f"{name} (h)"] for name in ("preparation", "wait", "repair")}
    stacked_bars(bars, list(components.index), stages, "Mean outage (h)")
    return figure


def cable_loss(rates: Floats, shares: Floats, here: float) -> Picture:
    figure, (ax,) = panels(size=(6, 3.2))
    ax.plot(rates, shares, color=BLUE)
    ax.plot(here, np.interp(here, rates, shares), "o", color=ORANGE, label="this scenario")
    ax.set(xlabel=_AXES["failure_rate"], ylabel="Share of energy lost", xlim=(0, None), ylim=(0, None))
    plain_labels(ax.xaxis)
    percent_labels(ax.yaxis)
    ax.legend(frameon=False)
    return figure


def redundancy_worth(
    curves: Mapping[str, tuple[Floats, Floats]], here: Mapping[str, float], results: Mapping[str, float], money: str
) -> Picture:
    figure, axes = panels(len(curves), size=(4.4, 3.4))
    for ax, (name, (x, worth)) in zip(axes, curves.items(), strict=True):
        even = results[f"break_even_{name}"]
        shown = x <= 1.6 * max(here[name], even if np.isfinite(even) else 0, x[1])
        ax.plot(x[shown], worth[shown], color=BLUE)
        ax.plot(here[name], results["redundancy_worth"], "o", color=ORANGE, label="this scenario")
        ax.axhline(0, color=GREY, linewidth=1)
        title = f"Breaks even at {even:.3g}" if 0 < even < np.inf else "Never pays" if even else "Always pays"
        ax.set(title=title, xlabel=_AXES[name], ylabel=literal(f"Net worth ({money})"))
        plain_labels(ax.xaxis, 4)
        plain_labels(ax.yaxis)
    axes[0].legend(frameon=False)
    return figure
