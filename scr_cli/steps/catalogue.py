"""The list of the steps that compute. The report, which draws on them all, comes after."""

from scr_cli.steps.accelerate.step import ACCELERATE
from scr_cli.steps.adaptive import ADAPTIVE
from scr_cli.steps.aggregate import AGGREGATE
from scr_cli.steps.anneal import ANNEAL
from scr_cli.steps.calibrate import CALIBRATE
from scr_cli.steps.calibrate_history.step import CALIBRATE_HISTORY
from scr_cli.steps.calibration_study import CALIBRATION_STUDY
from scr_cli.steps.change.step import CHANGE
from scr_cli.steps.generate_scenarios.step import GENERATE_SCENARIOS
from scr_cli.steps.lsmc.step import LSMC
from scr_cli.steps.nested import NESTED
from scr_cli.steps.optimise.step import OPTIMISE
from scr_cli.steps.orsa.step import ORSA
from scr_cli.steps.ratio_proxy import RATIO_PROXY
from scr_cli.steps.risks import RISKS
from scr_cli.steps.run_alm.step import RUN_ALM
from scr_cli.steps.sensitivities.step import SENSITIVITIES
from scr_cli.steps.standard_formula.step import STANDARD_FORMULA
from scr_cli.steps.step import Step
from scr_cli.store.summary import Summary

COMPUTING: tuple[Step[Summary], ...] = (
    CALIBRATE,
    CALIBRATE_HISTORY,
    GENERATE_SCENARIOS,
    RUN_ALM,
    NESTED,
    ACCELERATE,
    ANNEAL,
    LSMC,
    ADAPTIVE,
    AGGREGATE,
    STANDARD_FORMULA,
    RISKS,
    SENSITIVITIES,
    CHANGE,
    RATIO_PROXY,
    ORSA,
    OPTIMISE,
    CALIBRATION_STUDY,
)
"""In the order in which `scr run` takes them."""

RESULTS: tuple[Step[Summary], ...] = (STANDARD_FORMULA, RUN_ALM)
"""The actuary's part of the report has these chapters, then data quality, the next ones, and any that is in no list."""
STUDIES: tuple[Step[Summary], ...] = (CHANGE, SENSITIVITIES, RISKS, ORSA, OPTIMISE, CALIBRATION_STUDY)
METHODS: tuple[Step[Summary], ...] = (
    ADAPTIVE,
    NESTED,
    ACCELERATE,
    ANNEAL,
    LSMC,
    AGGREGATE,
    CALIBRATE_HISTORY,
    GENERATE_SCENARIOS,
    CALIBRATE,
)
"""The validator's part."""
