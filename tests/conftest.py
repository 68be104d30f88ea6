import os

import pytest
from hypothesis import HealthCheck, settings

from ecgview import open_record
from tests.recordings import Recordings
from tests.reviews import open_known
from tests.signals import ecg, write_wfdb
from tools import common

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The public recordings. Naming one that is absent skips the test."""
    return Recordings(common.DATA)


@pytest.fixture(autouse=True)
def user_folder(tmp_path_factory, monkeypatch):
    """Keeps settings, logs and fallback reviews out of the real user's folders."""
    folder = tmp_path_factory.mktemp("user")
    monkeypatch.setenv("ECGVIEW_HOME", str(folder))
    return folder


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A skip fails in CI: {report.longrepr}"
    return report


@pytest.fixture
def header(tmp_path):
    """Ten seconds of two clean leads at 500 Hz, with ten beats, as a WFDB record."""
    return write_wfdb(tmp_path, [ecg(), 0.8 * ecg()])


@pytest.fixture
def record(header):
    return open_record(header)


@pytest.fixture
def review(record):
    with open_known(record) as opened:
        yield opened
