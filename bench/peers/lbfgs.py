"""liblbfgs through ctypes, for counting evaluations: L-BFGS, or OWL-QN with an l1 term."""
import ctypes
from ctypes import CFUNCTYPE, POINTER, byref, c_double, c_int, c_void_p
from ctypes.util import find_library

import numpy as np

from race import ACCURACY

BACKTRACKING = 2  # the only line search that OWL-QN accepts
MOST_ITERATIONS = 100000

Doubles = POINTER(c_double)
Evaluate = CFUNCTYPE(c_double, c_void_p, Doubles, Doubles, c_int, c_double)
Progress = CFUNCTYPE(c_int)  # its arguments are not needed


class Parameters(ctypes.Structure):
    _fields_ = [
        ("m", c_int),
        ("epsilon", c_double),
        ("past", c_int),
        ("delta", c_double),
        *((name, c_int) for name in ("max_iterations", "linesearch", "max_linesearch")),
        *((name, c_double) for name in ("min_step", "max_step", "ftol", "wolfe", "gtol", "xtol")),
        ("orthantwise_c", c_double),
        ("orthantwise_start", c_int),
        ("orthantwise_end", c_int),
    ]


def evaluations(objective, optimum, memory=None):
    """Returns the number of the first evaluation within ACCURACY, from x = 0; None if none is."""
    name = find_library("lbfgs")
    if not name:
        raise ImportError("liblbfgs is missing: install liblbfgs-dev")
    library, n, errors = ctypes.CDLL(name), objective.A.shape[1], []
    parameters = Parameters()
    library.lbfgs_parameter_init(byref(parameters))
    parameters.m = memory or parameters.m
    parameters.epsilon, parameters.max_iterations = 0, MOST_ITERATIONS
    if objective.l1 > 0:
        parameters.orthantwise_c, parameters.orthantwise_end = objective.l1, n
        parameters.linesearch = BACKTRACKING

    @Evaluate
    def evaluate(_instance, point, gradient, _n, _step):
        x = np.ctypeslib.as_array(point, (n,))
        np.ctypeslib.as_array(gradient, (n,))[:] = objective.smooth_gradient(x)
        value = objective.value(x)
        errors.append(value - optimum)
        return value - objective.l1 * np.abs(x).sum()

    stop = Progress(lambda: int(errors[-1] <= ACCURACY))
    library.lbfgs(n, (c_double * n)(), None, evaluate, stop, None, byref(parameters))
    return next((k for k, error in enumerate(errors, 1) if error <= ACCURACY), None)
