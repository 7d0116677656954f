"""Broadcasting that keeps the labels of pandas and xarray arguments, without importing either."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.numbers import Floats, as_floats, refuse_large_grid


class Number(float):
    """A float that also says which `method` made it."""

    method: str


def distinct(names: list[str]) -> list[str]:
    """Names with a number after any that repeats, so that they can label a dimension."""
    return [f"{name} ({names[:i].count(name) + 1})" if name in names[:i] else name for i, name in enumerate(names)]


def _is(value: Any, library: str, *classes: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, name) for name in classes))


class Broadcast:
    """Arguments as arrays that broadcast together, and the way back to their labels."""

    def __init__(self, arguments: Mapping[str, Any]) -> None:
        self._template: Any = None
        values = dict(arguments)
        if any(_is(value, "xarray", "DataArray") for value in values.values()):
            self._align_xarray(values)
        elif labelled := {name: value for name, value in values.items() if _is(value, "pandas", "Series", "DataFrame")}:
            self._align_pandas(labelled, values)
        self.arrays = {name: as_floats(value, name) for name, value in values.items()}
        shapes = {name: array.shape for name, array in self.arrays.items()}
        try:
            self.shape = np.broadcast_shapes(*shapes.values())
        except ValueError:
            self.shape = ()
        fits_labels = self._template is None or self.shape == self._template.shape
        if not fits_labels or (not self.shape and any(shapes.values())):
            described = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
            raise InputError(f"These shapes do not broadcast: {described}. For every combination, use delay_table.")
        refuse_large_grid(int(np.prod(self.shape, dtype=float)))

    def _align_xarray(self, values: dict[str, Any]) -> None:
        xr = sys.modules["xarray"]
        names = [
            name
            for name, value in values.items()
            if _is(value, "xarray", "DataArray") or _is(value, "pandas", "Series")
        ]
        try:
            arrays = xr.broadcast(*xr.align(*(xr.DataArray(values[name]) for name in names), join="exact"))
        except ValueError:
            raise InputError(f"The labels of {' and '.join(names)} differ. Align them first.") from None
        coords = {key: coord for array in arrays for key, coord in array.coords.items()}
        self._template = xr.DataArray(np.broadcast_to(0.0, arrays[0].shape), coords, arrays[0].dims)
        values.update({name: array.to_numpy() for name, array in zip(names, arrays, strict=True)})

    def _align_pandas(self, labelled: dict[str, Any], values: dict[str, Any]) -> None:
        self._template = next(iter(labelled.values()))
        for name, value in labelled.items():
            axes = list(zip(value.axes, self._template.axes, strict=False))
            if value.ndim == self._template.ndim and all(own.equals(other) for own, other in axes):
                continue
            if value.shape != self._template.shape or any(not o.is_unique or set(o) != set(t) for o, t in axes):
                raise InputError(f"The labels of {' and '.join(labelled)} differ. Align them first.")
            values[name] = value.reindex_like(self._template)

    def flat(self) -> dict[str, Floats]:
        return {name: np.broadcast_to(array, self.shape).ravel() for name, array in self.arrays.items()}

    def label(self, result: Any, name: str, long_name: str, units: str, method: str) -> Any:
        """`result` as a float, an array, or an object labelled like the arguments."""
        result = np.reshape(result, self.shape)
        attrs = {"long_name": long_name, "units": units, "method": method}
        if _is(self._template, "xarray", "DataArray"):
            return self._template.copy(data=result).rename(name).assign_attrs(attrs)
        if self._template is not None:
            labelled = type(self._template)(result, *self._template.axes)
            labelled.attrs = attrs
            return labelled.rename(name) if labelled.ndim == 1 else labelled
        if self.shape:
            return result
        number = Number(result)
        number.method = method
        return number

    def in_blocks(self, kernel: Callable[..., Any], size: int = 1 << 14) -> Floats:
        """An elementwise kernel applied a block at a time, so that its temporaries stay in the cache."""
        if np.prod(self.shape) <= size:
            return np.broadcast_to(kernel(**self.arrays), self.shape).copy()
        rows = max(size * self.shape[0] // int(np.prod(self.shape)), 1)
        result = np.empty(self.shape)
        for first in range(0, self.shape[0], rows):
            block = slice(first, first + rows)
            result[block] = kernel(
                **{
                    name: array[block] if array.ndim == result.ndim and len(array) > 1 else array
                    for name, array in self.arrays.items()
                }
            )
        return result
