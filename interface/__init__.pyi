# The public names. lazy_loader reads this file, and so do editors and type checkers.

from .analytic.delay.symbolic import event_tree_expression
from .delay.event_tree import EventTree, event_tree, event_tree_delay
from .delay.functions import delay_exceedance, delay_quantile, expected_delay, simulate_delay
from .delay.inverse import longest_job, required_limit
from .delay.table import delay_table
from .exports.save import save
from .fits.weather.distributions import Empirical, Weibull
from .fits.weather.goodness import goodness_of_fit
from .fits.weather.site import Site
from .fits.weather.site_file import load_site
from .fits.weather.site_from_published import site_from_durations, site_from_hs
from .fits.weather.site_from_record import fit_site
from .fits.weather.weibull import fit_weibull
from .inputs.cases.examples.files import write_examples
from .inputs.delay.jobs import Step
from .inputs.errors import InputError
from .inputs.failures.fmea import FmeaScenario
from .inputs.failures.scada import ScadaScenario
from .inputs.failures.translation import TranslationScenario
from .inputs.farm.maintenance import MaintenanceScenario
from .inputs.lifetime.cables import CableScenario
from .inputs.lifetime.substation import SubstationScenario
from .inputs.lifetime.turbine import TurbineScenario
from .inputs.reservations import (
    CheckWarning,
    DataWarning,
    InputWarning,
    ModelWarning,
    OutcomeWarning,
    RangeWarning,
    ReadingWarning,
    ResultWarning,
)
from .inputs.scenarios.base import Scenario
from .inputs.scenarios.files import load_scenario
from .inputs.weather.read import read_record
from .montecarlo.estimate import Estimate
from .plots.plot import plot
from .studies.cheapest import cheapest
from .studies.comparison import compare
from .studies.farm.life.log import log_life
from .studies.farm.life.log_tables import LifeLog
from .studies.result import Result
from .studies.run import run
from .studies.sensitivity import sensitivity
from .studies.sweep import sweep

__version__: str

__all__ = [
    "CableScenario",
    "CheckWarning",
    "DataWarning",
    "Empirical",
    "Estimate",
    "EventTree",
    "FmeaScenario",
    "InputError",
    "InputWarning",
    "LifeLog",
    "MaintenanceScenario",
    "ModelWarning",
    "OutcomeWarning",
    "RangeWarning",
    "ReadingWarning",
    "Result",
    "ResultWarning",
    "ScadaScenario",
    "Scenario",
    "Site",
    "Step",
    "SubstationScenario",
    "TranslationScenario",
    "TurbineScenario",
    "Weibull",
    "cheapest",
    "compare",
    "delay_exceedance",
    "delay_quantile",
    "delay_table",
    "event_tree",
    "event_tree_delay",
    "event_tree_expression",
    "expected_delay",
    "fit_site",
    "fit_weibull",
    "goodness_of_fit",
    "load_scenario",
    "load_site",
    "log_life",
    "longest_job",
    "plot",
    "read_record",
    "required_limit",
    "run",
    "save",
    "sensitivity",
    "simulate_delay",
    "site_from_durations",
    "site_from_hs",
    "sweep",
    "write_examples",
]
