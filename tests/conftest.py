import os

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

from support.paths import SHARED

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")
# Hypothesis also draws on the numbers in whichever of our modules happen to be loaded, which would
# make the examples depend on the order of the tests.
providers._get_local_constants = providers.Constants


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Settings and caches of the test's own, apart from the user's."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("CUPOLA_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def data():
    if not (SHARED / "data").is_dir():
        pytest.skip("the reference data is not beside the checkout, in ../shared/data")
    return SHARED / "data"
