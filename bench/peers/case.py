"""A case of bench/fits/cases.lua, restated in NumPy, which judges uesa and its peers alike.

A model is a pair of coefficients and intercept; under softmax they have a column and an entry for
each class. A solution is a list of models, one for each point.
"""
import re

import numpy as np
from scipy.special import logsumexp, softmax, xlogy

import data
import optima
from objective import LOSSES
from race import Goal

ACCURACY = 1e-6
POINTS = 50
INTERCEPT_STEPS = 3  # of Newton's method, from a model that is nearly optimal


def negative_entropy(p):
    return xlogy(p, p)


# The convex conjugate of each row's loss, at a slope s.
CONJUGATES = {
    "logistic": lambda s, y: negative_entropy(-y * s) + negative_entropy(1 + y * s),
    "squared_hinge": lambda s, y: y * s + s**2 / 4,
    "least_squares": lambda s, y: y * s + s**2 / 4,
    "softmax": lambda s, y: negative_entropy(s + one_hot(y)).sum(axis=1),
}


def one_hot(y):
    return y[:, None] == np.arange(y.max() + 1)


def targets(labels, loss):
    if loss == "least_squares":
        return (labels - labels.mean()) / labels.std()
    return np.unique(labels, return_inverse=True)[1] if loss == "softmax" else data.signs(labels)


class Case:
    def __init__(self, name, file, loss, penalty):
        self.A, labels = data.read(file)
        self.name, self.loss, self.y = name, loss, targets(labels, loss)
        kind, amount = re.fullmatch("([a-zC]+).(.*)", penalty).groups()
        (m, n), amount, self.is_path = self.A.shape, float(amount), kind == "path"
        if kind == "C":
            self.l1s, self.l2s = np.zeros(1), np.array([1 / (amount * m)])
            return
        slopes = (self.y - self.y.mean()) * {"least_squares": 2, "logistic": 0.5}[loss]
        self.largest_l1 = np.abs(self.A.T @ slopes).max() / m
        if self.is_path:
            self.l1s = self.largest_l1 * np.geomspace(1, 1e-3 if m > n else 1e-2, POINTS)
            self.l2s = self.l1s * (1 - amount) / amount
        else:
            self.l1s, self.l2s = np.array([amount * self.largest_l1]), np.zeros(1)

    def read_models(self, file):
        """Reads what bench/peers.lua writes."""
        lines = np.loadtxt(file, ndmin=2)
        if self.loss == "softmax":
            return [(lines[:, :-1].T, lines[:, -1])]
        return [(line[:-1], line[-1]) for line in lines]

    def terms(self, z):
        """Returns the rows' losses and slopes, and the mean loss's Hessian in the intercept."""
        if self.loss != "softmax":
            losses, slopes, curvatures = LOSSES[self.loss](z, self.y)
            return losses, slopes, np.array([[curvatures.mean()]])
        p, chosen = softmax(z, axis=1), one_hot(self.y)
        hessian = np.diag(p.mean(axis=0)) - p.T @ p / len(p)
        return logsumexp(z, axis=1) - z[chosen], p - chosen, hessian

    def value(self, model, l1, l2):
        x, intercept = model
        losses = self.terms(self.A @ x + intercept)[0]
        return losses.mean() + l2 / 2 * np.sum(x**2) + l1 * np.abs(x).sum()

    def dual_value(self, model, l1, l2):
        """Returns the Fenchel dual at the model's slopes, once they are made feasible."""
        z = self.A @ model[0] + model[1]
        for _ in range(INTERCEPT_STEPS):
            _, slopes, hessian = self.terms(z)
            z -= np.linalg.lstsq(hessian, np.atleast_1d(slopes.mean(axis=0)), 1e-12)[0]
        slopes = self.terms(z)[1]
        np.testing.assert_allclose(slopes.mean(axis=0), 0, atol=1e-13)
        pulls = np.abs(self.A.T @ slopes) / len(z)
        if l2 == 0:
            return -CONJUGATES[self.loss](slopes * min(1, l1 / pulls.max()), self.y).mean()
        excess = np.maximum(pulls - l1, 0)
        return -CONJUGATES[self.loss](slopes, self.y).mean() - np.sum(excess**2) / (2 * l2)

    def at_each_point(self, function, solution):
        points = zip(solution, self.l1s, self.l2s, strict=True)
        return np.array([function(*point) for point in points])

    def certify(self, solution):
        """Returns lower bounds on the optima, which the solution's own values show to be close."""
        bounds = self.at_each_point(self.dual_value, solution)
        gap = np.abs(self.at_each_point(self.value, solution) - bounds).max()
        if not gap <= ACCURACY / 100:
            raise ArithmeticError(f"the reference for {self.name} has a gap of {gap:.1e}")
        return bounds

    def goal(self):
        bounds = optima.load(self.name)
        return Goal(lambda found: np.max(self.at_each_point(self.value, found) - bounds), ACCURACY)
