"""LIBSVM and CSV files as SciPy matrices, parsed once, and the storage formats worth trying."""
import os
import re
from pathlib import Path

import numpy as np
from scipy import sparse

CACHE = Path("build/bench")

# With more columns than this, an n x n Gram matrix or Hessian cannot win.
MOST_COLUMNS_TO_SQUARE = 2000


def cached(file, purpose, compute):
    """Returns the dict of arrays that compute() derives from `file`, stored until it changes."""
    status = os.stat(file)
    path = CACHE / f"{Path(file).name}-{status.st_size}-{status.st_mtime_ns}-{purpose}.npz"
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part.npz")
        np.savez(unfinished, **compute())
        unfinished.rename(path)
    return np.load(path)


def is_table(file):
    with open(file, "rb") as stream:
        return re.match(rb"[-+.e0-9]+,", stream.readline()) is not None


def read(file):
    """Returns the matrix, as CSR with 32-bit indices, and the labels."""

    def parse():
        from sklearn.datasets import load_svmlight_file

        if is_table(file):
            table = np.loadtxt(file, delimiter=",")
            A, y = sparse.csr_matrix(table[:, :-1]), table[:, -1]
        else:
            A, y = load_svmlight_file(file)
        return dict(values=A.data, columns=A.indices, starts=A.indptr, shape=A.shape, y=y)

    parts = cached(file, "parsed", parse)
    arrays = parts["values"], parts["columns"].astype(np.int32), parts["starts"].astype(np.int32)
    return sparse.csr_matrix(arrays, shape=tuple(parts["shape"])), parts["y"]


def signs(labels):
    """Returns +1 for the greater of two labels and -1 for the other."""
    return np.where(labels == labels.max(), 1.0, -1.0)


FORMATS = {
    "CSR": lambda A: A.tocsr(),
    "CSC": lambda A: A.tocsc(),
    "dense rows": lambda A: A.toarray(order="C"),
    "dense columns": lambda A: A.toarray(order="F"),
}


def formats(A, among=tuple(FORMATS)):
    """Leaves out dense storage for a nearly empty matrix, and sparse storage for a full one."""
    density = A.nnz / (A.shape[0] * A.shape[1])
    return [
        name for name in among if (density > 0.02 if name.startswith("dense") else density < 0.9)
    ]
