"""What a screening reports of how the turbines were run: their curtailment, and whether their status can be trusted."""

import numpy as np
import pandas as pd

from stormcalm.fits.failures.scada_curtailment import curtailment_levels
from stormcalm.fits.failures.scada_performance import Performance, status_conflicts
from stormcalm.inputs.errors import abridged
from stormcalm.inputs.failures.scada_export import Scada
from stormcalm.inputs.reservations import ReadingWarning, warn

CURTAILMENT = "Curtailment"
_MOST_NAMED = 5
_MOST_CONFLICT = 0.1  # of the time; a convention, which leaves room for starts and stops within a sample


def curtailment_table(scada: Scada, found: Performance) -> pd.DataFrame:
    """Each turbine's levels of curtailment, as in Yu's Table 11, with the time and energy that they took."""
    rows = []
    for turbine, curtailed in enumerate(found.curtailed.T):
        power = scada.signals["power"][curtailed, turbine]
        hours = curtailment_levels(power, scada.rated_mw, scada.step_hours)
        shortfall = np.nansum(found.expected[curtailed, turbine] - power)
        rows.append(
            {
                "curtailment levels": len(hours),
                "levels (MW)": ", ".join(f"{level:.3g}" for level in hours),
                "at each level (h)": ", ".join(f"{time:.0f}" for time in hours.values()),
                "curtailed (h)": curtailed.sum() * scada.step_hours,
                "share of time": curtailed.mean(),
                "energy lost (MWh)": max(shortfall, 0) * scada.step_hours,
            }
        )
    return pd.DataFrame(rows, scada.turbines)


def curtailment_notes(table: pd.DataFrame) -> list[str]:
    """A sentence on the curtailed turbines of a `curtailment_table`, if there are any."""
    curtailed = table[table["curtailed (h)"] > 0]
    if curtailed.empty:
        return []
    texts = [f"{name} at {levels} MW" if levels else str(name) for name, levels in curtailed["levels (MW)"].items()]
    return [
        f"Output was curtailed: {'; '.join(texts[:_MOST_NAMED])}{'; and others' if len(texts) > _MOST_NAMED else ''}. "
        f"Those times are left out of the power curves, and listed in the table {CURTAILMENT!r}."
    ]


def warn_of_doubtful_status(scada: Scada) -> None:
    """Warn where the status and the output disagree, since availability rests on the status."""
    if "status" not in scada.signals:
        return
    idle, busy = status_conflicts(scada, scada.rated_mw)
    doubts = {
        "says running while there is no output in working wind, so availability may be too high. Check that the column "
        "tells whether the turbine runs": idle,
        "says not running while there is output, so availability may be too low. List every status that means running "
        "in running_status": busy,
    }
    for doubt, shares in doubts.items():
        names = [name for name, share in zip(scada.turbines, shares, strict=True) if share > _MOST_CONFLICT]
        if names:
            warn(ReadingWarning(f"The status of {abridged(names, _MOST_NAMED)} often {doubt}."))
