"""What every check against a real peer starts from. A missing input is a failure, never a skip."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TOOLS = ROOT / "target" / "hil"


@pytest.fixture(scope="session")
def binary():
    path = Path(os.environ.get("RAILBENCH", ROOT / "target" / "release" / "railbench")).resolve()
    assert path.is_file(), f"there is no railbench at {path}; run hil/check"
    return path


@pytest.fixture(scope="session")
def corpus():
    path = Path(os.environ.get("RAILBENCH_CORPUS", ROOT.parent / "shared" / "corpus")).resolve()
    assert (path / "MANIFEST.tsv").is_file(), f"there is no corpus at {path}; set RAILBENCH_CORPUS"
    return path


@pytest.fixture
def railbench(binary, tmp_path):
    """Runs a command with --json in the test's own folder, and gives its exit code and its object."""

    def run(*arguments):
        done = subprocess.run([binary, "--json", *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout, done.stderr
        return done.returncode, json.loads(done.stdout)

    return run


def pytest_collection_modifyitems(items):
    for item in items:
        if "corpus" in item.fixturenames:
            item.add_marker(pytest.mark.corpus)
