"""Building and testing in a colcon workspace, with the ROS wheels as the underlay."""

import os
import shlex

import pytest
from fresh_environment import ROOT, Environment, copy_project

pytestmark = pytest.mark.install

COLCON = ["bash", "library-path", "metadata", "package-selection", "recursive-crawl", "ros", "test-result"]
NODES = ["kinematics_server", "sim_controller", "state_publisher", "trajectory_server"]
# The C++ types take most of the build, and once is enough.
PYTHON_ONLY = (
    f"--cmake-args -DCMAKE_PROJECT_INCLUDE={shlex.quote(str(ROOT / 'interfaces/python_only.cmake'))}"
)


@pytest.fixture(scope="module")
def underlay(tmp_path_factory):
    """An environment with ROS and colcon, and without kin_ros."""
    folder = tmp_path_factory.mktemp("underlay")
    environment = Environment(folder)
    environment.install(
        f"{copy_project(folder / 'source')}[ros,test]", *(f"colcon-{name}" for name in COLCON)
    )
    environment.run("python", "-c", "from kin_ros.ros.environment import build; build.repair_wheel_exports()")
    environment.run("pip", "uninstall", "--yes", "kin_ros")
    environment.variables |= dict.fromkeys(
        ["AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH"], str(environment.prefix)
    )
    environment.variables["CMAKE_GENERATOR"] = "Ninja"
    return environment


@pytest.mark.parametrize("options", ["", f"--symlink-install {PYTHON_ONLY}"], ids=["copied", "linked"])
def test_a_workspace_builds_runs_and_passes_its_tests(underlay, tmp_path, options):
    def shell(line, status=0):
        return underlay.run("bash", "-ec", line, cwd=tmp_path, status=status)

    def sourced(line, status=0):
        return shell(f"source install/setup.bash; {line}", status)

    copy_project(tmp_path / "src" / "kin_ros")
    shell(f"colcon build {options}")
    advice = sourced("kin_ros sim", status=1)
    assert "kin_ros_interfaces is not in this workspace" in advice

    shell(f"{advice.split('`')[1]} {options}")
    installed = tmp_path / "install" / "kin_ros"
    assert sorted(path.name for path in (tmp_path / "install").glob("*/") if path.is_dir()) == [
        "kin_ros",
        "kin_ros_interfaces",
    ]
    assert all(os.access(installed / "lib" / "kin_ros" / node, os.X_OK) for node in NODES)
    for launch_file in ROOT.glob("launch/*.launch.py"):
        assert (installed / "share" / "kin_ros" / "launch" / launch_file.name).is_file()
    assert "lspb" in sourced("kin_ros demo").lower()

    shell("colcon test --return-code-on-test-failure --pytest-args test/spatial test/ros/test_environment.py")
    summary = shell("colcon test-result").splitlines()[-1]
    assert " 0 errors, 0 failures" in summary and "Summary: 0 tests" not in summary
