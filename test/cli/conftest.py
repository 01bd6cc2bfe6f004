"""Running a command in the test's own process."""

import json
import shlex
from types import SimpleNamespace

import pytest

from kin_ros import cli, jit


@pytest.fixture
def call(capsys, monkeypatch, tmp_path):
    """Return a function that runs a command line, requires an exit status, and returns the output."""
    monkeypatch.setattr(jit, "disable", lambda: None)  # it would outlast the test
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        returned = cli.main(shlex.split(line))
        out, err = capsys.readouterr()
        assert returned == status, err
        return SimpleNamespace(out=out, err=err, json=json.loads(out) if "--json" in line else None)

    return run
