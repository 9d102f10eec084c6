"""Prints the least time, in seconds, that scikit-learn takes to load a file, and what it found.

Usage: read.py FILE RUNS FORMAT
"""

import csv
import sys
import time

import numpy
import scipy.sparse
from sklearn.datasets import load_svmlight_file
from sklearn.impute import SimpleImputer
from sklearn.preprocessing import OneHotEncoder


def load_table(path):
    """Reads the generated table, whose columns are numbers and categories by turns."""
    with open(path, newline="") as file:
        cells = numpy.array(list(csv.reader(file))[1:], dtype=object)
    numbers = SimpleImputer().fit_transform(cells[:, 0:-1:2].astype(float))
    return scipy.sparse.hstack([numbers, OneHotEncoder().fit_transform(cells[:, 1:-1:2])]), None


path, runs = sys.argv[1], int(sys.argv[2])
load = load_table if sys.argv[3] == "csv" else load_svmlight_file
best = float("inf")
for _ in range(runs):
    start = time.perf_counter()
    A, _ = load(path)
    best = min(best, time.perf_counter() - start)
print(best, A.shape[0], A.shape[1], A.count_nonzero())
