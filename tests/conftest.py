import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("midgrey", derandomize=True, deadline=None, database=None)
settings.load_profile("midgrey")


@pytest.fixture(scope="session")
def reference_data():
    """Other laboratories' public votes and clips."""
    folder = os.environ.get("MIDGREY_REFERENCE_DATA")
    if not folder:
        pytest.skip("MIDGREY_REFERENCE_DATA does not name the folder of public votes and clips")
    return Path(folder).resolve()


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium, under its default autoplay policy."""
    from support.chromium import chromium

    with chromium() as browser:
        yield browser


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """In CI a skipped test is a failed one."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
    return report
