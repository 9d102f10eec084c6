"""scikit-learn, with its input checks off."""
import warnings
from functools import partial

import sklearn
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


def logistic_candidates(objective):
    solvers = ["saga"] if objective.l1 > 0 else ["lbfgs", "newton-cg"]
    if objective.l1 == 0 and objective.A.shape[1] <= data.MOST_COLUMNS_TO_SQUARE:
        solvers.insert(0, "newton-cholesky")
    for solver in solvers:
        # LogisticRegression converts any other format to one of these.
        for storage in data.formats(objective.A, ["dense rows", "CSR"]):
            start = partial(prepare_logistic, objective, storage, solver)
            yield Candidate(f"scikit-learn {solver}", storage, start)


def elastic_net_candidates(objective):
    A = objective.A
    layouts = [(storage, False) for storage in data.formats(A, ["CSC", "dense columns"])]
    if A.shape[1] <= data.MOST_COLUMNS_TO_SQUARE:
        layouts.insert(0, ("dense columns", True))
    for storage, gram in layouts:
        for selection in "cyclic", "random":
            peer = "scikit-learn ElasticNet" + (" Gram" if gram else "")
            start = partial(prepare_elastic_net, objective, storage, gram, selection)
            yield Candidate(peer, f"{storage}, {selection}", start, threaded=storage != "CSC")


def candidates(objective):
    if objective.loss == "logistic":
        yield from logistic_candidates(objective)
    elif objective.loss == "least_squares":
        yield from elastic_net_candidates(objective)
