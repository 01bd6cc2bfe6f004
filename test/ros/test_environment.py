"""Keeping traffic local, and the one-time build of the interfaces."""

import json
import os
import socket
import sys
import threading
from importlib import import_module, metadata
from pathlib import Path

import pytest
from fresh_environment import run

from kin_ros.errors import KinRosError
from kin_ros.ros.environment import network, prerequisites, readiness
from kin_ros.ros.environment.installation import InterfacePackage, build_lock

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
# FollowJointTrajectory as upstream has it, by the major version of rclpy: Jazzy, then Kilted.
UPSTREAM_HASHES = {
    "7": "RIHS01_738ebcb7a2d7cfa42f9f1001cc99ce3a4383d1cfe508015d9be8485e4b1c66f6",
    "9": "RIHS01_ff29901b2693f5deb847e96084a1c2cdb26e70b7c847be21859b70a55fb29cf0",
}


@pytest.mark.parametrize(
    ("before", "added"),
    [
        ({}, {RANGE: "LOCALHOST"}),
        ({RANGE: "SUBNET"}, {}),
        ({"ROS_DISTRO": "jazzy", RANGE: "SUBNET"}, {RANGE: "LOCALHOST"}),
        ({"ROS_DISTRO": "jazzy", RANGE: "SYSTEM_DEFAULT"}, {}),
        ({"ROS_DISTRO": "humble", "ROS_LOCALHOST_ONLY": "0"}, {"ROS_LOCALHOST_ONLY": "1"}),
    ],
)
def test_traffic_stays_local_unless_the_user_chose_otherwise(monkeypatch, before, added):
    variables = dict(before)
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", variables)
        network.keep_traffic_local()
    assert variables == before | added


def test_a_domain_that_is_claimed_is_passed_over(monkeypatch):
    monkeypatch.setattr(network, "_PRIVATE_DOMAINS", [network.claim_free_domain()])
    with pytest.raises(KinRosError, match="in use"):
        network.claim_free_domain()


@pytest.mark.ros
def test_a_domain_that_has_a_node_is_passed_over(monkeypatch):
    import rclpy

    domain, context = network.claim_free_domain(), rclpy.Context()
    monkeypatch.setattr(network, "_PRIVATE_DOMAINS", [domain])
    bind = socket.socket.bind
    # Ignore the claim above, so that only the node's port can tell.
    monkeypatch.setattr(socket.socket, "bind", lambda s, to: None if isinstance(to, str) else bind(s, to))
    assert network.claim_free_domain() == domain
    context.init(domain_id=domain)
    node = rclpy.create_node("someone_else", context=context)
    try:
        with pytest.raises(KinRosError, match="in use"):
            network.claim_free_domain()
    finally:
        node.destroy_node()
        context.shutdown()


@pytest.fixture
def package(tmp_path):
    (tmp_path / "source" / "msg").mkdir(parents=True)
    (tmp_path / "source" / "msg" / "A.msg").write_text("int8 a")
    with build_lock(tmp_path / "prefix"):
        yield InterfacePackage("some_msgs", tmp_path / "source", tmp_path / "prefix")


def install(package, *names):
    staged = package.prefix.parent / "staged"
    staged.mkdir(exist_ok=True)
    for name in names:
        (staged / name).write_text(name)
    package.install(staged, package.fingerprint())


def test_a_changed_definition_is_rebuilt_and_leaves_nothing_of_the_old(package):
    install(package, "old", "kept")
    assert not package.is_stale()
    (package.source / "msg" / "A.msg").write_text("int16 a")
    assert package.is_stale()
    install(package, "kept", "new")
    assert not package.is_stale()
    assert sorted(path.name for path in package.prefix.iterdir()) == ["kept", "new", "var"]


def test_an_installation_that_broke_off_is_redone(package):
    install(package, "first")
    (package.prefix / "second" / "in the way").mkdir(parents=True)
    with pytest.raises(OSError):
        install(package, "first", "second")
    assert package.is_stale()


def test_a_package_installed_by_someone_else_is_left_alone(package):
    assert not package.is_stale()


def test_a_second_build_waits_for_the_first(tmp_path):
    entered = threading.Event()

    def second():
        with build_lock(tmp_path):
            entered.set()

    with build_lock(tmp_path):
        threading.Thread(target=second).start()
        assert not entered.wait(0.2)
    assert entered.wait(30)


@pytest.mark.parametrize(
    ("missing", "advice"),
    [
        ("rclpy", r"pip install '\.\[ros\]'"),
        ("kin_ros_interfaces", "ln -s kin_ros/interfaces src/kin_ros_interfaces"),
        ("control_msgs", "apt install ros-jazzy-control-msgs"),
    ],
)
def test_with_an_installed_ros_nothing_is_built_and_the_fix_is_named(monkeypatch, tmp_path, missing, advice):
    absent = (missing, "ros_wheels_bootstrapper", "ur_dashboard_msgs")
    monkeypatch.setattr(readiness, "_location", lambda name: None if name in absent else tmp_path / name)
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    with pytest.raises(KinRosError, match=advice):
        readiness.ensure_ros.__wrapped__()


def test_a_missing_compiler_gets_one_line():
    without_programs = "import runpy, shutil, sys; shutil.which = lambda *_, **__: None; "
    script = without_programs + "runpy.run_path(sys.argv[1], run_name='__main__')"
    answer = run(sys.executable, "-c", script, prerequisites.__file__, env=os.environ | {"CXX": ""}, status=1)
    assert answer == "kin_ros needs a C++ compiler: run `sudo apt install g++`\n"


@pytest.mark.ros
def test_follow_joint_trajectory_has_the_hash_of_upstreams():
    expected = UPSTREAM_HASHES.get(metadata.version("rclpy").split(".")[0])
    if expected is None:
        pytest.skip("the types are generated for the Jazzy and Kilted wheels only")
    module = Path(import_module("control_msgs").__file__)
    description = "share/control_msgs/action/FollowJointTrajectory.json"
    path = next(prefix / description for prefix in module.parents if (prefix / description).is_file())
    hashes = {item["type_name"]: item["hash_string"] for item in json.loads(path.read_text())["type_hashes"]}
    assert hashes["control_msgs/action/FollowJointTrajectory"] == expected
