"""The logistic loss's value and gradient, as fast as SciPy and NumPy give them."""
from itertools import product

import numpy as np
from scipy import sparse

import data
from objective import Objective
from race import timed

L2 = 1e-4


def value_and_gradient(forward, backward, x):
    """`forward` is -diag(y) A and `backward` its transpose. One exponential, never overflowing."""
    t = forward @ x
    positive = np.maximum(t, 0)
    e = np.abs(t)
    np.exp(np.negative(e, out=e), out=e)
    value = (positive.sum() + np.log1p(e, out=positive).sum()) / len(t) + L2 / 2 * (x @ x)
    # The sigmoid of t is 1/2 + sign(t) (1/(1 + e) - 1/2), which needs no branch.
    e += 1
    np.divide(1 / len(t), e, out=e)
    e -= 0.5 / len(t)
    np.copysign(e, t, out=e)
    e += 0.5 / len(t)
    gradient = backward @ e
    gradient += L2 * x
    return value, gradient


def best_seconds(A, y):
    """Returns the time of one evaluation, with the best storage for each of the two products."""
    x = np.sin(np.arange(1, A.shape[1] + 1))
    plain = Objective(A, y, "logistic", L2, 0)
    stored = [data.FORMATS[name](sparse.diags(-y) @ A) for name in data.formats(A)]
    times = []
    for forward, backward in product(stored, [matrix.T for matrix in stored]):
        seconds, (value, gradient) = timed(lambda: value_and_gradient(forward, backward, x))
        np.testing.assert_allclose(value, plain.value(x), rtol=1e-10)
        np.testing.assert_allclose(gradient, plain.smooth_gradient(x), rtol=1e-9, atol=1e-12)
        for _ in range(max(5, round(0.2 / seconds))):
            times.append(timed(lambda: value_and_gradient(forward, backward, x))[0])
    return min(times)
