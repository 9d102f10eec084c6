"""Prints spec/support/peer_coefficients.lua: the peers' tightly converged fits of one small set.

Each fit is first checked to minimize our objective at the l2 and l1 that its parameters convert to.
"""
import textwrap

import numpy as np
from scipy import sparse
from scipy.special import softmax
from sklearn.linear_model import ElasticNet, LogisticRegression, Ridge

import glmnet
import liblinear
from objective import LOSSES

ROWS = 30
LARGEST_SUBGRADIENT = 1e-7

random = np.random.default_rng(3)
A = np.round(random.normal(size=(ROWS, 4)) * [1, 3, 0.5, 2] + [0.5, -1, 0, 2], 2)
signal = A @ [1.2, -0.4, 0, 0.3]
TARGETS = {
    "real": np.round(signal + random.normal(size=ROWS), 2),
    "binary": np.where(signal + 1.5 * random.normal(size=ROWS) > 1.2, 1.0, -1.0),
    "classes": 1.0 + np.digitize(signal + random.normal(size=ROWS), [0.7, 2.4]),
}
WEIGHTS = np.round(random.uniform(0.5, 3, ROWS), 1)


def deviation(values, shares):
    return np.sqrt(shares @ (values - shares @ values) ** 2)


def verify(fit, l2, l1, shares, scales=1):
    """Checks that the fit is optimal for our objective on the columns divided by `scales`."""
    y, B = TARGETS[fit["target"]], A / scales
    x = (np.atleast_2d(fit["coefficients"]) * scales).T
    z = B @ x + fit.get("intercept", 0)
    if fit["loss"] == "softmax":
        slopes = softmax(z, axis=1) - (y[:, None] == np.unique(y))
    else:
        slopes = LOSSES[fit["loss"]](z, y[:, None])[1]
    g = B.T @ (shares[:, None] * slopes) + l2 * x
    residual = np.where(x == 0, g - np.clip(g, -l1, l1), g + l1 * np.sign(x))
    if "intercept" in fit:
        residual = np.append(residual, shares @ slopes)
    np.testing.assert_allclose(residual, 0, atol=LARGEST_SUBGRADIENT, err_msg=str(fit))
    return fit


def liblinear_fit(loss, C):
    solver = liblinear.SOLVERS[loss]["dual"]
    x = liblinear.prepare(sparse.csr_matrix(A), TARGETS["binary"], solver, C)(1e-13)[1]
    fit = dict(loss=loss, target="binary", C=C, coefficients=x)
    return verify(fit, 1 / (C * ROWS), 0, np.full(ROWS, 1 / ROWS))


def glmnet_fit(family, standardize, weighted, strength=0.15, alpha=0.6):
    loss, target = ("least_squares", "real") if family == "gaussian" else ("logistic", "binary")
    y, weights = TARGETS[target], WEIGHTS if weighted else np.ones(ROWS)
    own = {"family": family, "alpha": alpha, "lambda": strength, "standardize": standardize}
    options = {**own, "weights": weights}
    model = glmnet.prepare(sparse.csr_matrix(A), y, "dense columns", options)(1e-24)[1]
    fit = dict(loss=loss, target=target, **own, weighted=weighted)
    fit.update(intercept=model.intercepts[0], coefficients=model.coefficients[0])
    shares = weights / weights.sum()
    l2, l1 = strength * (1 - alpha), strength * alpha
    if family == "gaussian":
        l2, l1 = 2 * l2 / deviation(y, shares), 2 * l1
    return verify(fit, l2, l1, shares, deviation(A, shares) if standardize else 1)


def scikit_fit(estimator, loss, target, own, l2, l1, **options):
    model = estimator(**own, **options).fit(A, TARGETS[target])
    fit = dict(model=estimator.__name__, loss=loss, target=target, **own)
    fit.update(intercept=np.squeeze(model.intercept_), coefficients=np.squeeze(model.coef_))
    return verify(fit, l2, l1, np.full(ROWS, 1 / ROWS))


def scikit_fits(C=0.7, alpha=0.3, l1_ratio=0.6):
    newton = dict(solver="newton-cg", tol=1e-8, max_iter=1000)
    for loss, target in ("logistic", "binary"), ("softmax", "classes"):
        yield scikit_fit(LogisticRegression, loss, target, dict(C=C), 1 / (C * ROWS), 0, **newton)
    own = dict(alpha=alpha, l1_ratio=l1_ratio)
    l2, l1 = 2 * alpha * (1 - l1_ratio), 2 * alpha * l1_ratio
    yield scikit_fit(ElasticNet, "least_squares", "real", own, l2, l1, tol=1e-14)
    yield scikit_fit(Ridge, "least_squares", "real", dict(alpha=4), 2 * 4 / ROWS, 0)


def inline(value):
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, bool):
        return str(value).lower()
    if np.ndim(value) > 0:
        return "{ " + ", ".join(map(inline, value)) + " }"
    return f"{value + 0.0:.12g}"


def fields(record, indent):
    """Returns `name = value,` for each entry, in lines that break only between items."""
    text = " ".join(f"{name}~=~{inline(value)}," for name, value in record.items())
    text = text.replace("{ ", "{~").replace(" }", "~}")
    lines = textwrap.fill(text, 100, initial_indent=indent, subsequent_indent=indent + "  ")
    return lines.replace("~", " ")


def print_fits(peer, fits):
    print(f"  {peer} = {{")
    for fit in fits:
        results = [{name: fit.pop(name)} for name in ("intercept", "coefficients") if name in fit]
        print("    {", *(fields(part, 6 * " ") for part in (fit, *results)), "    },", sep="\n")
    print("  },")


if __name__ == "__main__":
    print("-- Written by bench/peers/coefficients.py. Each fit has the peer's own parameters; its")
    print("-- `target` names the labels, and `weighted` says whether it used `weights`.")
    print("return {")
    print("  A = {", *(f"    {inline(row)}," for row in A), "  },", sep="\n")
    for name, column in {**TARGETS, "weights": WEIGHTS}.items():
        print(fields({name: column}, "  "))
    print_fits("liblinear", [liblinear_fit("logistic", 0.5), liblinear_fit("squared_hinge", 0.05)])
    ways = (False, False), (True, False), (True, True)
    families = "gaussian", "binomial"
    print_fits("glmnet", [glmnet_fit(family, *way) for family in families for way in ways])
    print_fits("sklearn", scikit_fits())
    print("}")
