"""The project's own tests again, on the other versions of ROS, Python and NumPy that it supports."""

import os
import sys

import pytest
from fresh_environment import ROOT, Environment, copy_project, find_python, run

pytestmark = pytest.mark.install

LIBRARY_TESTS = ["test/spatial", "test/model", "test/kinematics", "test/motion"]


def run_tests(folder, python, extras, paths, pins=()):
    environment = Environment(folder, python)
    environment.install(f"{copy_project(folder / 'source')}[{extras}]", *pins)
    if "jazzy" in extras:
        environment.run("python", "-m", "kin_ros.ros.environment")
    # The `pytest` command, unlike `python -m pytest`, imports the installed package and not the checkout.
    output = environment.run("pytest", "-q", "-p", "no:cacheprovider", *paths, cwd=ROOT)
    assert " passed" in output.splitlines()[-1]


def test_the_ros_tests_pass_on_jazzy(tmp_path):
    run_tests(tmp_path, sys.executable, "jazzy,fast,test", ["test/ros"])


@pytest.mark.parametrize(
    ("version", "extras", "pins"),
    [("3.10", "test", ["numpy==1.21.*"]), ("3.13", "fast,test", [])],
    ids=["python3.10-numpy1.21", "python3.13"],
)
def test_the_library_tests_pass(tmp_path, version, extras, pins):
    python = find_python(version)
    if python is None:
        pytest.skip(f"found no Python {version} on PATH or in pyenv")
    run_tests(tmp_path, python, extras, LIBRARY_TESTS, pins)


def test_the_kernels_pass_their_tests_uncompiled():
    variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    command = (sys.executable, "-m", "pytest", "-q", "test/kinematics", "test/motion")
    assert " passed" in run(*command, cwd=ROOT, env=variables | {"KIN_ROS_JIT": "0"}).splitlines()[-1]
