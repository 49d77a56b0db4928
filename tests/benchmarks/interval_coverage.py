"""Measure tune() on dependent records, and write the table that book/coverage.md shows.

Usage: python run.py coverage
"""

import csv
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from tqdm import tqdm

import qg_core as qg
from processes import DESIGN, FRESH

PROCESSES = DESIGN | FRESH
SIZES, GAMMAS, RECORDS = (2000, 10_000, 50_000), (0.95, 0.99), 1000
TABLE = Path(__file__).parents[2] / "book" / "coverage.csv"


def measure(setting):
    name, n = setting
    process = PROCESSES[name]
    rng = np.random.default_rng([list(PROCESSES).index(name), n])
    seen = {gamma: [] for gamma in GAMMAS}
    for _ in range(RECORDS):
        record = process.draw(rng, n)
        for gamma in GAMMAS:
            tuned = qg.tune(record, gamma)
            rate, (low, high) = process.rate(tuned.threshold), tuned.far_interval
            seen[gamma].append((rate, not low <= rate <= high, bool(tuned.warnings), high - low))
    rows = []
    for gamma in GAMMAS:
        rate, missed, warned, width = np.transpose(seen[gamma])
        exact_width = np.ptp(qg.tune(np.arange(n), gamma, iid=True).far_interval)
        rows.append(
            {
                "process": name,
                "group": "design" if name in DESIGN else "fresh",
                "n": n,
                "gamma": gamma,
                "worth": round(gamma * (1 - gamma) / rate.var()),
                "missed": round(100 * missed.mean(), 1),
                "missed_silently": round(100 * (missed * (1 - warned)).mean(), 1),
                "warned": round(100 * warned.mean(), 1),
                "width": round(width.mean() / exact_width, 2),
            }
        )
    return rows


if __name__ == "__main__":
    settings = [(name, n) for name in PROCESSES for n in SIZES]
    with ProcessPoolExecutor() as pool:
        table = [
            row for rows in tqdm(pool.map(measure, settings), total=len(settings)) for row in rows
        ]
    with TABLE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(table[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(table)
    print(f"Wrote {TABLE}")
