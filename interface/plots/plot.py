"""One way to plot anything."""

from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from stormcalm.exports.save import save
from stormcalm.fits.site import Site
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.files import PathLike
from stormcalm.inputs.records.read import as_record
from stormcalm.plots.delay import plot_delay
from stormcalm.plots.site import plot_site


def plot(item: Any, path: PathLike | None = None, *, record: Any = None) -> Figure:
    """Draw `item`, and save the figure if a `path` (.png, .svg or .pdf) is given.

    A delay table gives curves; with `by`, a heat map; with five or more values of `over`, exceedance curves;
    and on a grid, a map. A `Site` gives its distributions, against `record` if there is one.
    """
    figure = _draw(item, record)
    if path is not None:
        save(figure, path)
    return figure


def _draw(item: Any, record: Any) -> Figure:
    if isinstance(item, Site):
        return plot_site(item, None if record is None else as_record(record))
    if isinstance(item, xr.DataArray) and "method" in item.attrs:
        return plot_delay(item.to_dataset(name=item.name or "delay").assign_attrs(method=item.attrs["method"]))
    if isinstance(item, xr.Dataset) and "delay" in item:
        return plot_delay(item)
    raise InputError(f"Cannot plot this {type(item).__name__}. See help(stormcalm.plot) for what can be plotted.")
