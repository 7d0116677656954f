"""Figures for SCADA screening."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.animation import FuncAnimation

from stormcalm.fits.failures.angles import wrapped
from stormcalm.fits.failures.scada_yaw import HEALTHY, MISALIGNED, SENSOR_FAULTS
from stormcalm.plots.canvas import BLUE, GREY, ORANGE, PALETTE, Picture, literal, ordered_colours, panels
from stormcalm.studies.failures.scada import POWER_CURVES, WIND_ROSE, ScadaSolution
from stormcalm.studies.failures.scada_verdicts import STEPS

_FRAMES = 100
_MOST_HISTORIES = 9


def scada_figures(solution: ScadaSolution) -> dict[str, Picture]:
    verdicts = solution.results["verdict"]
    return {
        "Nacelle directions": DirectionMap(solution).figure,
        "Offsets through time": offset_histories(solution),
        "Wind and power": rose_and_curves(solution.findings[WIND_ROSE], solution.findings[POWER_CURVES], verdicts),
    }


def _colour(verdict: str) -> str:
    if verdict in SENSOR_FAULTS:
        return BLUE
    return {HEALTHY: GREY, MISALIGNED: ORANGE}.get(verdict, PALETTE[3])


class DirectionMap:
    """Each turbine's logged direction, less its compass's zero, as an arrow over a pale one for the wind itself."""

    def __init__(self, solution: ScadaSolution) -> None:
        self.times = solution.times
        self.directions = solution.directions - solution.zeros
        self.wind_from = solution.wind_from
        verdicts = solution.results["verdict"]
        side = int(np.ceil(np.sqrt(len(verdicts))))
        places = np.array(
            list(solution.positions.values()) or [(i % side, -(i // side)) for i in range(len(verdicts))], dtype=float
        )
        self.figure, (self.ax,) = panels(size=(6.4, 5.4))
        east, north = (places - places.min(axis=0)).T
        room = 0.7 * max(east.max(), north.max(), 1) / side  # round the farm, for the outer arrows
        style = {"scale": 1.2 / room, "scale_units": "xy", "pivot": "tail"}
        self.wind = self.ax.quiver(east, north, 0 * east, 0 * east, color="#d5dae0", width=0.012, **style)
        self.nacelles = self.ax.quiver(
            east, north, 0 * east, 0 * east, color=[_colour(v) for v in verdicts.values()], width=0.005, **style
        )
        for x, y, (name, verdict) in zip(east, north, verdicts.items(), strict=True):
            text = literal(name) + ("" if verdict == HEALTHY else f"\n{verdict}")
            self.ax.annotate(
                text, (x, y), xytext=(5, 4), textcoords="offset points", fontsize="x-small", color=_colour(verdict)
            )
        self.ax.plot(east, north, ".", color="black")
        self.ax.set(xlim=(-room, east.max() + room), ylim=(-room, north.max() + room), aspect="equal")
        self.ax.grid(False)
        self.ax.set(
            **(
                {"xlabel": "East (m)", "ylabel": "North (m)"}
                if solution.positions
                else {"xticks": [], "yticks": [], "xlabel": "No layout given"}
            )
        )
        known = np.where(np.isnan(self.wind_from), 0, np.count_nonzero(~np.isnan(self.directions), axis=1))
        self.rows = np.flatnonzero(known >= 0.8 * known.max())
        self.show(self.rows[-1])

    def show(self, row: int) -> list[Any]:
        for arrows, degrees in (
            (self.wind, np.full(self.directions.shape[1], self.wind_from[row])),
            (self.nacelles, self.directions[row]),
        ):
            arrows.set_UVC(np.sin(np.radians(degrees)), np.cos(np.radians(degrees)))
        self.ax.set_title(
            f"{self.times[row].astype('datetime64[m]')}: each nacelle, less its compass's zero; pale, the wind",
            fontsize="medium",
        )
        return []

    def animation(self) -> FuncAnimation:
        self.figure.draw_without_rendering()
        self.figure.set_layout_engine(None)  # laid out once, not for every frame
        return FuncAnimation(self.figure, self.show, self.rows[:: -(-self.rows.size // _FRAMES)].tolist(), interval=250)


def offset_histories(solution: ScadaSolution) -> Picture:
    """The suspects and one healthy turbine, each less its compass's zero, with a line at every step."""
    times = solution.times
    offsets = solution.offsets - solution.zeros
    verdicts = solution.results["verdict"]
    steps = solution.findings[STEPS]
    suspects = [name for name, verdict in verdicts.items() if verdict != HEALTHY]
    names = [*suspects, *[name for name in verdicts if name not in suspects][:1]][:_MOST_HISTORIES]
    figure, axes = panels(len(names), size=(3.4, 2.5), sharex=True, sharey=True)
    every = -(-times.size // 3000)
    for ax, name in zip(axes, names, strict=True):
        ax.plot(
            times[::every],
            wrapped(offsets[::every, list(verdicts).index(name)]),
            ".",
            markersize=1.5,
            color=_colour(verdicts[name]),
        )
        for time in steps["time"][steps.index == name]:
            ax.axvline(dates.date2num(np.datetime64(time)), color="black", linewidth=0.6, linestyle="--")
        ax.set(title=literal(f"{name}: {verdicts[name]}"), ylabel="Offset from own zero (deg)")
        ax.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=6))
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    return figure


def rose_and_curves(rose: pd.DataFrame, curves: pd.DataFrame, verdicts: Mapping[str, str]) -> Picture:
    figure, (flat, ax) = panels(2, size=(4.6, 3.8))
    polar: Any = figure.add_subplot(
        flat.get_subplotspec(), projection="polar", theta_offset=np.pi / 2, theta_direction=-1
    )
    flat.remove()
    inner = np.zeros(len(rose))
    for (name, share), colour in zip(rose.items(), ordered_colours(rose.shape[1]), strict=True):
        polar.bar(np.radians(rose.index), share, 1.8 * np.pi / len(rose), inner, color=colour, label=name)
        inner = inner + share.to_numpy()
    polar.set_xticks(np.radians([0, 90, 180, 270]), list("NESW"))
    polar.yaxis.set_major_formatter(lambda share, _: f"{share:.0%}")
    polar.tick_params(axis="y", labelsize="x-small")
    polar.legend(frameon=False, fontsize="x-small", loc="center right", bbox_to_anchor=(-0.12, 0.5))
    for name, verdict in verdicts.items():
        loses_power = verdict not in (HEALTHY, *SENSOR_FAULTS)
        ax.plot(
            curves.index,
            curves[name],
            color=_colour(verdict) if loses_power else GREY,
            linewidth=1.6 if loses_power else 0.5,
            label=literal(f"{name}: {verdict}") if loses_power else None,
        )
    ax.set(xlabel="Wind at the nacelle (m/s)", ylabel="Median power (MW)")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize="small")
    return figure
