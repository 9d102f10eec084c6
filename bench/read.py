"""Prints the least time, in seconds, that scikit-learn takes to load a file, and what it found.

Usage: read.py FILE RUNS
"""

import sys
import time

from sklearn.datasets import load_svmlight_file

path, runs = sys.argv[1], int(sys.argv[2])
best = float("inf")
for _ in range(runs):
    start = time.perf_counter()
    A, _ = load_svmlight_file(path)
    best = min(best, time.perf_counter() - start)
print(best, A.shape[0], A.shape[1], A.count_nonzero())
