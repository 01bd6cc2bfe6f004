"""The project's own tests again, on the other versions of ROS, Python and NumPy that it supports."""

import sys

import pytest
from fresh_environment import ROOT, Environment, copy_project, find_python

pytestmark = pytest.mark.install

LIBRARY_TESTS = ["test/spatial", "test/model", "test/kinematics", "test/motion", "test/control"]


def installed(folder, python, extras, *pins):
    environment = Environment(folder, python, modest=False)
    environment.install(f"{copy_project(folder / 'source')}[{extras}]", *pins)
    return environment


def run_tests(environment, *paths):
    # The `pytest` command, unlike `python -m pytest`, imports the installed package and not the checkout.
    output = environment.run("pytest", "-q", "-p", "no:cacheprovider", *paths, cwd=ROOT)
    summary = output.splitlines()[-1]
    print(summary)
    assert " passed" in summary


def report_missing(version, python):
    if python is None:
        pytest.skip(f"found no Python {version} on PATH or in pyenv")


def test_the_ros_tests_pass_on_jazzy(tmp_path):
    environment = installed(tmp_path, sys.executable, "jazzy,fast,test")
    environment.run("python", "-m", "kin_ros.ros.environment")
    # The same code from the checkout, where Numba has already cached its kernels.
    environment.variables["PYTHONPATH"] = str(ROOT)
    run_tests(environment, "test/ros")


def test_the_library_tests_pass_without_numba_on_the_oldest_python_and_numpy(tmp_path):
    python = find_python("3.10")
    pins = ["numpy==1.21.*", "transforms3d==0.3.1"] if python else []  # Ubuntu 22.04's.
    run_tests(installed(tmp_path, python or sys.executable, "test", *pins), *LIBRARY_TESTS)
    report_missing("3.10", python)  # Last, so that the uncompiled kernels are tested in any case.


def test_the_library_tests_pass_with_numba_on_the_newest_python(tmp_path):
    python = find_python("3.13")
    report_missing("3.13", python)
    run_tests(installed(tmp_path, python, "fast,test"), *LIBRARY_TESTS)
