"""Newton's method for softmax in plain NumPy, with the Hessian by dsyrk."""
from functools import partial

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.linalg.blas import dgemm, dsyrk

import data
from race import Candidate, timed

ARMIJO = 1e-4
BLOCK_ENTRIES = 2**17  # of the Hessian's factor at a time, so that they stay in the cache
MOST_STEPS = 200


def evaluate(A, y, ridge, X):
    """Returns the objective and the probabilities. A is transposed; X has a row for each class."""
    P = X @ A
    P -= P.max(axis=0)
    chosen = P[y, np.arange(len(y))].mean()
    totals = np.exp(P, out=P).sum(axis=0)
    P /= totals
    return np.log(totals).mean() - chosen + np.vdot(ridge * X, X) / 2, P


def hessian(A, P, ridge):
    """Returns the upper triangle of mean((diag p - p p') kron a a') + the ridge."""
    (n, m), classes = A.shape, len(P)
    size = classes * n
    H, blocks = np.zeros((size, size), order="F"), np.zeros((n, size), order="F")
    rows = max(256, BLOCK_ENTRIES // size)
    for start in range(0, m, rows):
        part = np.ascontiguousarray(A[:, start : start + rows])
        factor = (P[:, None, start : start + rows] * part).reshape(size, -1).T
        dsyrk(-1 / m, factor, 1, H, trans=1, overwrite_c=1)
        dgemm(1 / m, part.T, factor, 1, blocks, trans_a=1, overwrite_c=1)
    for start in range(0, size, n):
        H[start : start + n, start : start + n] += blocks[:, start : start + n]
    H[np.diag_indices(size)] += np.tile(ridge, classes)
    H[n - 1 :: n, n - 1 :: n] += 1  # the sum of the intercepts is free, and stays 0
    return H


def solve(rows, y, l2, tolerance):
    """Stops on Newton's decrement under the previous Hessian, which saves forming the last."""
    m, n = rows.shape
    A, ridge = np.vstack([rows.T, np.ones(m)]), np.append(np.full(n, l2), 0)
    X, cholesky = np.zeros((y.max() + 1, n + 1)), None
    class_sums = (y == np.arange(len(X))[:, None]) @ A.T
    value, P = evaluate(A, y, ridge, X)
    for _ in range(MOST_STEPS):
        g = ((P @ A.T - class_sums) / m + ridge * X).ravel()
        if cholesky and g @ cho_solve(cholesky, g, check_finite=False) / 2 <= tolerance:
            break
        cholesky = cho_factor(hessian(A, P, ridge), overwrite_a=True, check_finite=False)
        step = cho_solve(cholesky, g, check_finite=False).reshape(X.shape)
        while (trial := evaluate(A, y, ridge, X - step))[0] > value - ARMIJO * g @ step.ravel():
            step /= 2
        X, (value, P) = X - step, trial
    return [(X[:, :-1].T, X[:, -1])]


def prepare(case):
    rows = data.FORMATS["dense columns"](case.A)
    return lambda tolerance: timed(lambda: solve(rows, case.y, case.l2s[0], tolerance))


def case_candidates(case):
    unknowns = case.A.shape[1] * len(np.unique(case.y))
    if case.loss == "softmax" and unknowns <= data.MOST_COLUMNS_TO_SQUARE:
        yield Candidate("NumPy Newton", "dense columns", partial(prepare, case), 1e-2)
