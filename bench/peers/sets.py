"""Prepares the data of bench/fits/cases.lua, as one file that both uesa and the peers read.

Usage: sets.py NAME OUTPUT [FOLDER]. A name is a source followed by any of the STEPS, as in
`satellite.csv/z`. A source is a file in FOLDER, a set that comes with R's mlbench or with
scikit-learn, as in `mlbench:Sonar`, or `keywords`, which is generated. Tables are written as CSV
and sparse sets as LIBSVM, so that uesa stores each as it would the original.
"""
import csv
import lzma
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy import sparse
from sklearn import datasets
from sklearn.preprocessing import PolynomialFeatures


def read_table(lines):
    """Returns the columns but for an Id, and the last one as labels; text labels are numbered."""
    header, *rows = csv.reader(lines)
    cells = np.array(rows)[:, int(header[0] == "Id") :]
    try:
        labels = cells[:, -1].astype(float)
    except ValueError:
        labels = np.unique(cells[:, -1], return_inverse=True)[1]
    return cells[:, :-1].astype(float), labels


def load_mlbench(name):
    columns = "c(2:17, 1)" if name == "LetterRecognition" else ""  # its labels come first
    script = f"data({name}, package = 'mlbench'); write.csv({name}[, {columns}], row.names = FALSE)"
    output = subprocess.check_output(["Rscript", "--vanilla", "-e", script], text=True)
    return read_table(output.splitlines())


def generate_keywords(rows=50000, cols=300, topics=20):
    """Returns pages with a dozen keywords or so, by their topic, and a rare upper class."""
    random = np.random.RandomState(1)
    frequencies = random.permutation(0.25 / (1 + np.arange(cols) / 12) ** 0.9)
    chances = frequencies * random.gamma(0.7, 1 / 0.7, (topics, cols))
    lengths = random.gamma(0.8, 1 / 0.8, (rows, 1))
    chances = np.minimum(0.9, lengths * chances[random.randint(topics, size=rows)])
    A = sparse.csr_matrix(random.random_sample((rows, cols)) < chances, dtype=float)
    margins = A @ random.normal(-0.5, 1.2, cols)
    margins += random.logistic(size=rows)
    return A, np.where(margins > np.quantile(margins, 0.97), 1, -1)


def load(source, folder):
    if source == "keywords":
        return generate_keywords()
    package, _, name = source.partition(":")
    if package == "mlbench":
        return load_mlbench(name)
    if package == "sklearn":
        return getattr(datasets, "load_" + name)(return_X_y=True)
    path = Path(folder) / source
    if path.suffix == ".csv":
        return read_table(path.read_text().splitlines())
    return datasets.load_svmlight_file(lzma.open(path) if path.suffix == ".xz" else str(path))


def scale_columns(A, y):
    deviations = A.std(axis=0)
    return A / np.where(deviations > 0, deviations, 1), y


def halve_classes(A, y):
    return A, np.where(y > np.median(np.unique(y)), 1, -1)


def keep_twenty_classes(A, y):
    rows = y <= np.unique(y)[19]
    return A[rows][:, A[rows].getnnz(axis=0) > 0], y[rows]


def add_products_of_columns(A, y):
    return PolynomialFeatures(interaction_only=True, include_bias=False).fit_transform(A), y


def store_sparsely(A, y):
    return sparse.csr_matrix(A), y


STEPS = {
    "z": scale_columns,
    "2": halve_classes,
    "20": keep_twenty_classes,
    "x": add_products_of_columns,
    "s": store_sparsely,
}


def write(A, y, path):
    if sparse.issparse(A):
        datasets.dump_svmlight_file(A, y, str(path), zero_based=False)
    else:
        np.savetxt(path, np.column_stack([A, y]), "%.17g", ",")


def export(name, output, folder=None):
    source, *steps = name.split("/")
    A, y = load(source, folder)
    for step in steps:
        A, y = STEPS[step](A, y)
    unfinished = Path(output + ".part")
    unfinished.parent.mkdir(parents=True, exist_ok=True)
    write(A, y, unfinished)
    unfinished.rename(output)


if __name__ == "__main__":
    export(*sys.argv[1:])
