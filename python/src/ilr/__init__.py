"""Learns a robot arm's inverse dynamics from a log, and predicts torque with error bars.

    log = ilr.prepare_log(time, positions, torques)
    model = ilr.Regressor().fit(log.inputs, log.targets)
    torque, stddev = model.predict(log.inputs, return_std=True)
    model.save("arm.ilr")  # for ilr::load_predictor in a C++ controller
"""

from ilr._chain import Chain, Link
from ilr._contact import ContactObserver
from ilr._dynamics import Dynamics
from ilr._findings import BadStretch, DescriptionFindings, LogFindings
from ilr._mixture import GaussianMixture
from ilr._plan import JointLimits, PlannedMotion, plan_motion
from ilr._predictor import Predictor, load_predictor
from ilr._prepare import PreparedLog, Repair, prepare_log
from ilr._regressor import Regressor

__all__ = ["BadStretch", "Chain", "ContactObserver", "DescriptionFindings", "Dynamics",
           "GaussianMixture", "JointLimits", "Link", "LogFindings", "PlannedMotion", "Predictor",
           "PreparedLog", "Regressor", "Repair", "load_predictor", "plan_motion", "prepare_log"]
__version__ = "0.3.0"

# Pickles name a class by its module, and only this one is public.
for _name in __all__:
    globals()[_name].__module__ = __name__
