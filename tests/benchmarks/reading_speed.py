"""Time read_column beside pandas.read_csv on clean files, and measure its memory.

Run it as ``python tests/benchmarks/reading_speed.py [ROWS]``; the default is ten million.
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import qg_core as qg

# The header, the form of a row, and what pandas must be told.
FILES = {
    "one column": ("y\n", "{1:.6f}\n", {}),
    "three columns": ("t,y,z\n", "{0},{1:.6f},{2:.3f}\n", {}),
    "17 digits": ("y,z\n", "{1!r},{2!r}\n", {}),
    "CR LF": ("t,y,z\r\n", "{0},{1:.6f},{2:.3f}\r\n", {}),
    "semicolons": ("t;y;z\n", "{0};{1:.6f};{2:.3f}\n", {"sep": ";", "decimal": ","}),
    "spaces": ("t y z\n", "{0} {1:.6f} {2:.3f}\n", {"sep": r"\s+"}),
    "quoted times": ("t,y\n", '"2026-01-05 08:{0:05}",{1:.6f}\n', {}),
}
REPEATED = 100_000


def write(path, header, row, options, rows):
    noise = np.random.default_rng(0).normal(size=(REPEATED, 2)).tolist()
    block = "".join(row.format(step, *pair) for step, pair in enumerate(noise))
    block = block.replace(".", options.get("decimal", ".")).encode()
    with path.open("wb") as file:
        file.writelines([header.encode(), *[block] * (rows // REPEATED)])


def cpu_seconds(function, *arguments, **options):
    start = time.process_time()
    function(*arguments, **options)
    return time.process_time() - start


def main(rows):
    print(f"pandas {pd.__version__}; CPU seconds, the best of three, taken in turn")
    print("file                 rows     MB  read_column  pandas  ratio  peak MB")
    cases = [("three columns", max(rows // 10, REPEATED)), *((name, rows) for name in FILES)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, size in cases:
            header, row, options = FILES[name]
            write(path, header, row, options, size)
            pairs = [
                (cpu_seconds(qg.read_column, path, "y"), cpu_seconds(pd.read_csv, path, **options))
                for _ in range(3)
            ]
            ours, theirs = np.min(pairs, axis=0)
            tracemalloc.start()
            values = qg.read_column(path, "y")
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            start = pd.read_csv(path, nrows=REPEATED, **options)["y"]
            np.testing.assert_allclose(values, np.tile(start, size // REPEATED), rtol=1e-12)
            print(
                f"{name:14} {size:10} {path.stat().st_size / 1e6:6.0f} {ours:12.2f} {theirs:7.2f} "
                f"{ours / theirs:6.2f} {peak / 1e6:8.0f}"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10**7)
