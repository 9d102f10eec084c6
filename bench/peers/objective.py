"""The objective of uesa in NumPy, which judges every peer, and its minimum to full precision."""
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import expit


# Each loss returns its values and its first and second derivatives in z.
def logistic(z, y):
    wrong = expit(-y * z)
    return np.logaddexp(0, -y * z), -y * wrong, wrong * (1 - wrong)


def squared_hinge(z, y):
    slack = np.maximum(0, 1 - y * z)
    return slack**2, -2 * y * slack, 2.0 * (slack > 0)


def least_squares(z, y):
    return (z - y) ** 2, 2 * (z - y), np.full_like(z, 2)


LOSSES = {loss.__name__: loss for loss in (logistic, squared_hinge, least_squares)}


@dataclass
class Objective:
    """F(x) = mean(loss(Ax + intercept, y)) + l2/2 |x|^2 + l1 |x|_1."""

    A: sparse.csr_matrix
    y: np.ndarray
    loss: str
    l2: float
    l1: float
    intercept: float = 0

    def terms(self, x):
        return LOSSES[self.loss](self.A @ x + self.intercept, self.y)

    def value(self, x):
        return self.terms(x)[0].mean() + self.l2 / 2 * (x @ x) + self.l1 * np.abs(x).sum()

    def smooth_gradient(self, x):
        return self.A.T @ self.terms(x)[1] / len(self.y) + self.l2 * x

    def subgradient(self, x):
        """Returns the shortest subgradient."""
        g = self.smooth_gradient(x)
        return np.where(x == 0, g - np.clip(g, -self.l1, self.l1), g + self.l1 * np.sign(x))

    def gap(self, x):
        """Returns a bound on F(x) - F*, from strong convexity."""
        return np.sum(self.subgradient(x) ** 2) / (2 * self.l2)


def newton_step(objective, x):
    """Returns a better point, by Newton's method within the orthant that x is in or enters."""
    g = objective.subgradient(x)
    orthant = np.where(x == 0, -np.sign(g), np.sign(x))
    free = orthant != 0
    B, l2 = objective.A[:, free], objective.l2
    curvature = objective.terms(x)[2] / B.shape[0]
    hessian = LinearOperator(2 * B.shape[1:], lambda v: B.T @ (curvature * (B @ v)) + l2 * v)
    jacobi = sparse.diags(1 / (B.power(2).T @ curvature + l2))
    step = np.zeros_like(x)
    step[free] = cg(hessian, -g[free], M=jacobi, tol=1e-3, atol=0)[0]
    ceiling = objective.value(x) * (1 + 1e-15)
    while True:
        trial = x + step
        if objective.l1 > 0:
            trial[trial * orthant < 0] = 0
        if objective.value(trial) <= ceiling:
            return trial
        step /= 2


def minimum(objective):
    """Returns F*, certified to 1e-15."""
    x = np.zeros(objective.A.shape[1])
    for _ in range(1000):
        if objective.gap(x) <= 1e-15:
            return objective.value(x)
        x = newton_step(objective, x)
    raise ArithmeticError(f"Newton's method stopped at a gap of {objective.gap(x):.1e}")
