"""Installing with pip, away from the checkout."""

import sys
import time

import pytest
from fresh_environment import Environment, copy_project, run

pytestmark = pytest.mark.install


def build(source, kind):
    run(sys.executable, "-m", "build", f"--{kind}", "--outdir", source / kind, source)
    (archive,) = (source / kind).iterdir()
    return archive


@pytest.fixture
def source(tmp_path):
    return copy_project(tmp_path / "source")


@pytest.fixture
def environment(tmp_path):
    return Environment(tmp_path)


def test_without_extras_the_library_works_and_the_rest_says_what_to_install(source, environment):
    environment.install(build(source, "wheel"))

    assert "0.8172" in environment.run("kin_ros", "fk", *"000000")
    assert "noflip" in environment.run("kin_ros", "ik", "--xyz", "-0.4", "-0.2", "0.3", "--quat", *"0100")
    environment.run("kin_ros", "plan", "--deg", "10", "-90", "90", "-90", "-90", "0", "-o", "move.csv")
    assert "shoulder_pan_joint" in (environment.cwd / "move.csv").read_text()
    assert '<link name="tool0"' in environment.run("kin_ros", "urdf")
    assert "puma560" in environment.run("kin_ros", "check", "--robot", "puma560")

    for command in ("demo", "sim", "move-j --home", "move-l 0 0 0 0 0 0", "view"):
        answer = environment.run("kin_ros", *command.split(), status=1)
        assert "pip install" in answer and len(answer.splitlines()) <= 2, answer


def test_from_a_wheel_the_build_survives_a_kill_a_race_and_an_upgrade(source, environment):
    environment.install(f"{build(source, 'wheel')}[ros]")
    build_command = ("python", "-m", "kin_ros.ros.environment")

    with environment.start(*build_command) as killed:
        deadline = time.monotonic() + 120
        while not list(environment.prefix.glob("var/kin_ros/*/build/CMakeFiles")):
            assert killed.poll() is None and time.monotonic() < deadline
            time.sleep(0.1)
        killed.kill()

    with environment.start(*build_command) as first, environment.start(*build_command) as second:
        outputs = [first.communicate()[0], second.communicate()[0]]
    assert (first.returncode, second.returncode) == (0, 0), outputs
    assert sorted("kin_ros: building" in output for output in outputs) == [False, True]
    assert "kin_ros: building" not in environment.run("kin_ros", "demo")

    # Every package is rebuilt by the same rule, and this one is the quickest.
    definition = source / "interfaces/standard/ur_dashboard_msgs/msg/RobotMode.msg"
    definition.write_text(definition.read_text() + "int8 ADDED_LATER = 42\n")
    manifest = source / "package.xml"
    manifest.write_text(manifest.read_text().replace("</version>", ".1</version>"))
    environment.install(source)
    assert "kin_ros: building ur_dashboard_msgs (" in environment.run("kin_ros", "demo")
    show = "from ur_dashboard_msgs.msg import RobotMode; print(RobotMode.ADDED_LATER)"
    assert environment.run("python", "-c", show) == "42\n"


def test_demo_runs_from_the_sdist(source, environment):
    environment.install(f"{build(source, 'sdist')}[ros]")
    assert "lspb" in environment.run("kin_ros", "demo").lower()


def test_demo_runs_from_a_git_url(source, environment):
    git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--message", "Snapshot")
    # pip 23 takes no URL without a host.
    environment.install(f"kin_ros[ros] @ git+file://localhost{source}")
    assert "lspb" in environment.run("kin_ros", "demo").lower()
