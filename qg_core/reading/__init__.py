"""Read numbers from files as people, loggers and spreadsheets save them."""

from qg_core.reading.columns import read_column
from qg_core.reading.tclab import TCLabLog, read_tclab

__all__ = ["TCLabLog", "read_column", "read_tclab"]
