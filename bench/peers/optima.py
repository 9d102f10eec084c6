"""optima.tsv: for each case, a lower bound on each point's optimum that is within 1e-8 of it."""
import sys
from pathlib import Path

import numpy as np

FILE = Path(__file__).with_suffix(".tsv")


def table():
    return dict(line.split("\t") for line in FILE.read_text().splitlines())


def load(name):
    text = table().get(name) or sys.exit(f"no optima for {name}: run bench/fits/calibrate.lua")
    return np.array(text.split(), float)


def store(name, bounds):
    rows = {**table(), name: " ".join(f"{bound:.10f}" for bound in bounds)}
    FILE.write_text("".join(f"{name}\t{text}\n" for name, text in sorted(rows.items())))
