"""scikit-learn, with its input checks off."""
import warnings
from functools import partial

import numpy as np
import sklearn
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression, enet_path

import data
from race import Candidate, timed

UNLIMITED = 10**8

sklearn.set_config(assume_finite=True)
warnings.simplefilter("ignore", ConvergenceWarning)


def prepare_logistic(objective, storage, solver):
    X, y = data.FORMATS[storage](objective.A), objective.y
    total = objective.l1 + objective.l2
    options = dict(solver=solver, C=1 / (len(y) * total), fit_intercept=False, random_state=1)
    if objective.l1 > 0:
        options.update(penalty="elasticnet", l1_ratio=objective.l1 / total)

    def fit(tolerance):
        model = LogisticRegression(tol=tolerance, max_iter=UNLIMITED, **options)
        return timed(lambda: model.fit(X, y).coef_[0])

    return fit


def prepare_elastic_net(objective, storage, gram, selection):
    """Calls enet_path, which is ElasticNet.fit without the checks and copies."""
    X, y = data.FORMATS[storage](objective.A), objective.y
    total = objective.l1 + objective.l2
    options = dict(alphas=[total / 2], l1_ratio=objective.l1 / total, selection=selection)
    options.update(max_iter=UNLIMITED, random_state=1, check_input=False, copy_X=False)

    def solve(tolerance):
        products = dict(precompute=X.T @ X, Xy=X.T @ y) if gram else dict(precompute=False)
        return enet_path(X, y, tol=tolerance, **products, **options)[1][:, 0]

    return lambda tolerance: timed(lambda: solve(tolerance))


def prepare_logistic_case(case, storage, solver):
    X, y = data.FORMATS[storage](case.A), case.y

    def fit(tolerance):
        C = 1 / (len(y) * case.l2s[0])
        model = LogisticRegression(solver=solver, C=C, tol=tolerance, max_iter=UNLIMITED)
        seconds = timed(lambda: model.fit(X, y))[0]
        return seconds, [(model.coef_.T.squeeze(), model.intercept_.squeeze())]

    return fit


def prepare_elastic_net_case(case, storage, gram, selection):
    """Centres the columns on the clock, as ElasticNet.fit does. The labels have a mean of 0."""
    X, y, totals = data.FORMATS[storage](case.A), case.y, case.l1s + case.l2s
    options = dict(alphas=totals / 2, l1_ratio=case.l1s[0] / totals[0], selection=selection)
    options.update(max_iter=UNLIMITED, random_state=1, check_input=False, copy_X=False)

    def solve(tolerance):
        means = np.asarray(X.mean(axis=0)).ravel()
        if sparse.issparse(X):
            B, given = X, dict(precompute=False, X_offset=means, X_scale=np.ones_like(means))
        else:
            B = X - means
            given = dict(precompute=B.T @ B, Xy=B.T @ y) if gram else dict(precompute=False)
        path = enet_path(B, y, tol=tolerance, **given, **options)[1]
        return list(zip(path.T, -means @ path))

    return lambda tolerance: timed(lambda: solve(tolerance))


def smooth_solvers(A, loss):
    has_hessian = loss == "logistic" and A.shape[1] <= data.MOST_COLUMNS_TO_SQUARE
    return ["newton-cholesky"] * has_hessian + ["newton-cg", "lbfgs"]


def logistic_candidates(A, solvers, prepare):
    for solver in solvers:
        # LogisticRegression converts any other format to one of these.
        for storage in data.formats(A, ["dense rows", "CSR"]):
            yield Candidate(f"scikit-learn {solver}", storage, partial(prepare, storage, solver))


def elastic_net_candidates(A, prepare):
    layouts = [(storage, False) for storage in data.formats(A, ["CSC", "dense columns"])]
    if A.shape[1] <= data.MOST_COLUMNS_TO_SQUARE:
        layouts.insert(0, ("dense columns", True))
    for storage, gram in layouts:
        for selection in "cyclic", "random":
            peer = "scikit-learn ElasticNet" + (" Gram" if gram else "")
            start = partial(prepare, storage, gram, selection)
            yield Candidate(peer, f"{storage}, {selection}", start, threaded=storage != "CSC")


def candidates(objective):
    A = objective.A
    if objective.loss == "logistic":
        solvers = ["saga"] if objective.l1 > 0 else smooth_solvers(A, objective.loss)
        yield from logistic_candidates(A, solvers, partial(prepare_logistic, objective))
    elif objective.loss == "least_squares":
        yield from elastic_net_candidates(A, partial(prepare_elastic_net, objective))


def case_candidates(case):
    if case.loss == "least_squares":
        yield from elastic_net_candidates(case.A, partial(prepare_elastic_net_case, case))
    elif case.loss in ("logistic", "softmax") and case.l1s[0] == 0:
        solvers = smooth_solvers(case.A, case.loss)
        yield from logistic_candidates(case.A, solvers, partial(prepare_logistic_case, case))
