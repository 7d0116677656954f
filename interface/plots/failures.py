"""Figures for failure-rate translation and FMEA."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stormcalm.fits.rate_laws import FEWEST_FAILURES, Curve, bayes_law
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
    plain_log_labels,
)

_MOST_PANELS = 6


def ratio_intervals(results: Mapping[str, Any], confidence: float) -> Picture:
    names = sorted(
        (name for name, count in results["failures"].items() if count), key=results["ratio"].get, reverse=True
    )[:60]
    figure, (ax,) = panels(size=(7, 1 + 0.32 * len(names)))
    value, low, high = ([results[key][name] for name in names] for key in ("ratio", "ratio_low", "ratio_high"))
    ax.hlines(range(len(names)), low, high, color=BLUE)
    ax.plot(value, range(len(names)), "o", color=BLUE)
    ax.axvline(1, color=GREY, linewidth=1)
    named_rows(ax, [f"{name} ({results['failures'][name]})" for name in names])
    ax.set(
        xscale="log",
        xlabel=f"Target rate over source rate, with {confidence:.0%} limits",
        ylabel="Subsystem (failures)",
    )
    ax.set_xlim(np.clip([min(*low, 0.5) / 1.1, max(*high, 2) * 1.1], 0.01, 100))
    plain_log_labels(ax.xaxis)
    return figure


def rate_curves(
    factor: str, source: Floats, target: Floats, subsystems: Mapping[str, tuple[Floats, Curve]], method: str
) -> Picture:
    """The chosen law and Yu's three, for the subsystems with most failures, over the two climates."""
    names = sorted(
        (name for name in subsystems if subsystems[name][0].size), key=lambda name: -subsystems[name][0].size
    )[:_MOST_PANELS]
    figure, axes = panels(len(names), size=(3.6, 2.9) if len(names) > 1 else (6, 3.6), sharex=True, sharey=True)
    x = np.linspace(min(source.min(), target.min()), max(source.max(), target.max()), 200)
    for ax, name in zip(axes, names, strict=True):
        at_failures, chosen = subsystems[name]
        others = ("kernel", "polynomial", "exponential") if np.unique(at_failures).size >= FEWEST_FAILURES else ()
        laws = {other: bayes_law(at_failures, source, other) for other in others} | {method: chosen}
        for label, colour in zip(("poisson", "kernel", "polynomial", "exponential"), PALETTE, strict=False):
            if label in laws:
                ax.plot(
                    x,
                    laws[label](x) / laws[label](source).mean(),
                    color=colour,
                    linewidth=2.4 if label == method else 1,
                    label=label,
                )
        for values, style in (
            (source, {"alpha": 0.15, "label": "source weather"}),
            (target, {"fill": False, "linestyle": ":", "label": "target weather"}),
        ):
            counts, edges = np.histogram(values, 30, (x[0], x[-1]))
            ax.stairs(4 * counts / values.size / 0.2, edges, **{"fill": True, "color": GREY} | style)
        ax.set(
            title=literal(f"{name} ({at_failures.size})"),
            xlabel=literal(factor),
            ylabel="Rate over the mean",
            ylim=(0, 6),
        )
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False, fontsize="small")
    return figure


def pareto(rpn: Any, threshold: float | None, most: int) -> Picture:
    shown, share = rpn.head(most), (rpn.cumsum() / rpn.sum()).head(most)
    figure, (bars, running) = panels(2, size=(4, 0.9 + 0.3 * len(shown)), sharey=True, width_ratios=(2, 1))
    bars.barh(range(len(shown)), shown, color=[ORANGE if threshold and value >= threshold else BLUE for value in shown])
    if threshold:
        bars.axvline(threshold, color=GREY, linestyle="--", linewidth=1)
    running.plot(share, range(len(shown)), ".-", color=GREY)
    running.set(xlabel="Share of all RPN so far", xlim=(0, 1.03))
    percent_labels(running.xaxis)
    bars.set_xlabel("Offshore RPN" + (" (dashed: threshold)" if threshold else ""))
    named_rows(bars, shown.index)
    return figure


def rank_chart(onshore: Any, offshore: Any) -> Picture:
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


def rank_heat_map(chances: Any) -> Picture:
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
