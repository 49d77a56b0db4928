"""Set-up shared by the unit tests, the doctests and the notebooks."""

import os

import pytest
from hypothesis import settings

# Notebook kernels inherit these: no test downloads anything or prints a progress bar.
os.environ["QG_OFFLINE"] = "1"
os.environ["TQDM_DISABLE"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _qg_in_doctests(doctest_namespace):
    import qg_core

    doctest_namespace["qg"] = qg_core


@pytest.fixture(scope="session")
def published():
    """Fetch a published data set. Without it, skip; or fail if QG_REQUIRE_DATA is set."""
    from qg_core import datasets

    def fetch(name):
        try:
            return datasets.fetch(name)
        except datasets.DataUnavailableError as error:
            (pytest.fail if os.environ.get("QG_REQUIRE_DATA") else pytest.skip)(str(error))

    return fetch
