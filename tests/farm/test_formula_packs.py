"""Machine code for packs of lanes, against NumPy and SciPy."""

import math
from typing import NamedTuple

import numba
import numpy as np
import pytest
from scipy import special

from stormcalm.analytic.farm.life.residents import packs
from stormcalm.analytic.farm.life.residents.pack_code import with_packs
from stormcalm.analytic.farm.life.residents.packs import Mask, Pack, any_lane, greatest, holds_in_first, only, where


class Row:
    x: Pack
    exp: Pack
    expm1: Pack
    log: Pack
    erfc: Pack
    chosen: Pack
    is_large: Mask
    greatest: float
    has_large: bool
    first_large_is_huge: bool


class Tables(NamedTuple):
    rows: np.ndarray


@numba.njit(error_model="numpy")
def work_out(tables):
    for row in with_packs(tables).rows:
        row.exp = math.exp(-row.x)
        row.expm1 = math.expm1(-row.x)
        row.log = math.log(row.x)
        row.erfc = math.erfc(row.x)
        row.is_large = row.x > 1
        row.chosen = where(row.is_large, max(row.x, 2), min(row.x, 0.5) ** 2)
        only(row.x < 30, only(row.is_large, row)).chosen += 1
        row.greatest = greatest(row.x)
        row.has_large = any_lane(row.is_large)
        row.first_large_is_huge = holds_in_first(row.is_large, row.x > 30)


def test_each_lane_has_what_it_would_have_alone():
    rows = packs.packed_records(Row, 400 // packs.WIDTH)
    x = np.random.default_rng(0).permutation(np.geomspace(1e-12, 2000, 400)).reshape(rows["x"].shape)
    rows["x"] = x
    work_out(Tables(rows))
    assert rows["exp"] == pytest.approx(np.exp(-x), rel=1e-12, abs=1e-300)
    assert rows["expm1"] == pytest.approx(np.expm1(-x), rel=1e-14, abs=0)
    assert rows["log"] == pytest.approx(np.log(x), rel=1e-14, abs=0)
    assert rows["erfc"] == pytest.approx(special.erfc(x))
    assert rows["chosen"] == pytest.approx(np.where(x > 1, np.maximum(x, 2) + (x < 30), np.minimum(x, 0.5) ** 2))
    by_pack = x.reshape(len(rows), -1)
    assert rows["greatest"].tolist() == by_pack.max(axis=1).tolist()
    assert rows["has_large"].tolist() == (by_pack > 1).any(axis=1).tolist()
    assert rows["first_large_is_huge"].tolist() == [(pack[pack > 1][:1] > 30).any() for pack in by_pack]
