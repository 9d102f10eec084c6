"""glmnet's default 100-point elastic-net path, as 100 problems with our objective."""
from functools import partial

import numpy as np

import data
import glmnet
from objective import Objective
from race import ACCURACY, Candidate

ALPHA, POINTS, DEFAULT_THRESH = 0.5, 100, 1e-7


class ElasticNetPath:
    def __init__(self, file):
        self.A, self.y = data.read(file)
        reference = data.cached(file, "path", self.solve_tightly)
        self.l2, self.l1, self.optima = reference["l2"], reference["l1"], reference["optima"]

    def candidates(self):
        for peer, storage, options in glmnet.variants(self.A, "gaussian"):
            options.update(alpha=ALPHA, nlambda=POINTS)
            start = partial(glmnet.prepare, self.A, self.y, storage, options)
            yield Candidate(peer, storage, start, glmnet.LOOSEST, threaded=False)

    def solve_tightly(self):
        """Returns the penalties and the optima, which glmnet proposes and NumPy certifies."""
        fit = next(self.candidates()).prepare()(1e-19)[1]
        # glmnet halves the squares, and scales y to unit variance but not its ridge term.
        l2s, l1s = 2 * fit.lambdas * (1 - ALPHA) / self.y.std(), 2 * fit.lambdas * ALPHA
        optima = []
        for x, l2, l1 in zip(fit.coefficients, l2s, l1s):
            point = Objective(self.A, self.y, "least_squares", l2, l1, np.mean(self.y - self.A @ x))
            if point.gap(x) > ACCURACY / 1000:
                raise ArithmeticError(f"the reference path has a gap of {point.gap(x):.1e}")
            optima.append(point.value(x))
        if len(optima) != POINTS:
            raise ArithmeticError(f"glmnet ended its path after {len(optima)} points")
        return dict(l2=l2s, l1=l1s, optima=optima)

    def values(self, fit):
        points = zip(fit.coefficients, self.l2, self.l1, fit.intercepts, strict=True)
        return [Objective(self.A, self.y, "least_squares", *rest).value(x) for x, *rest in points]

    def worst_error(self, fit):
        return np.max(self.values(fit) - self.optima)
