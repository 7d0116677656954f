"""Figures for FMEA."""

import numpy as np
import pandas as pd

from stormcalm.plots.canvas import (
    BLUE,
    GREY,
    ORANGE,
    Picture,
    literal,
    named_rows,
    panels,
    percent_labels,
)
from stormcalm.studies.failures.fmea import LEADERS, FmeaSolution, measure_of


def fmea_figures(solution: FmeaSolution) -> dict[str, Picture]:
    leading = solution.assemblies.head(LEADERS)
    measure = measure_of(solution.scenario)
    title = "Risk priority numbers" if measure == "RPN" else "Criticality"
    figures = {title: pareto(solution.assemblies["rpn"], solution.scenario.threshold, LEADERS, measure)}
    if "residual_rpn" in leading:
        figures["Before and after action"] = action_chart(leading["initial_rpn"], leading["residual_rpn"], measure)
    if solution.parts["translated"].any():
        figures["From onshore to offshore"] = rank_chart(leading["onshore_rank"], leading["rank"])
    figures["How firm the ranking is"] = rank_heat_map(solution.chances.round(3))
    return figures


def action_chart(before: pd.Series, after: pd.Series, measure: str) -> Picture:
    figure, (ax,) = panels(size=(6, 1.1 + 0.3 * len(before)))
    rows = np.arange(len(before))
    ax.barh(rows - 0.2, before, height=0.4, color=GREY, label="Before action")
    ax.barh(rows + 0.2, after, height=0.4, color=BLUE, label="After action")
    ax.set_xlabel(f"Offshore {measure}")
    ax.legend()
    named_rows(ax, before.index)
    return figure


def pareto(rpn: pd.Series, threshold: float | None, most: int, measure: str = "RPN") -> Picture:
    shown, share = rpn.head(most), (rpn.cumsum() / rpn.sum()).head(most)
    figure, (bars, running) = panels(2, size=(4, 0.9 + 0.3 * len(shown)), sharey=True, width_ratios=(2, 1))
    bars.barh(range(len(shown)), shown, color=[ORANGE if threshold and value >= threshold else BLUE for value in shown])
    if threshold:
        bars.axvline(threshold, color=GREY, linestyle="--", linewidth=1)
    running.plot(share, range(len(shown)), ".-", color=GREY)
    running.set(xlabel=f"Share of all {measure} so far", xlim=(0, 1.03))
    percent_labels(running.xaxis)
    bars.set_xlabel(f"Offshore {measure}" + (" (dashed: threshold)" if threshold else ""))
    named_rows(bars, shown.index)
    return figure


def rank_chart(onshore: pd.Series, offshore: pd.Series) -> Picture:
    figure, (ax,) = panels(size=(6, 0.8 + 0.3 * len(offshore)))
    left = np.argsort(np.argsort(onshore.to_numpy(), kind="stable"))
    for row, (name, before, after) in enumerate(zip(offshore.index, onshore, offshore, strict=True)):
        colour = ORANGE if after < before else BLUE if after > before else GREY
        ax.plot([0, 1], [left[row], row], "o-", color=colour)
        ax.text(-0.05, left[row], literal(f"{name}  {before}"), ha="right", va="center")
        ax.text(1.05, row, literal(f"{after}  {name}"), va="center")
    ax.set_xticks([0, 1], ["Onshore", "Offshore"])
    ax.set(yticks=[], ylim=(len(offshore) - 0.4, -0.6), xlim=(-0.03, 1.03))
    ax.spines[:].set_visible(False)
    return figure


def rank_heat_map(chances: pd.DataFrame) -> Picture:
    figure, (ax,) = panels(size=(2.5 + 0.4 * len(chances), 0.9 + 0.32 * len(chances)))
    values = chances.to_numpy()
    ax.imshow(values, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for row, column in np.argwhere(values >= 0.005):
        ink = "white" if values[row, column] > 0.55 else "black"
        ax.text(column, row, f"{100 * values[row, column]:.0f}", ha="center", va="center", fontsize="small", color=ink)
    ax.set_xticks(range(len(chances)), chances.columns)
    ax.set_xlabel("Chance of each rank (%)")
    ax.grid(False)
    named_rows(ax, chances.index)
    return figure
