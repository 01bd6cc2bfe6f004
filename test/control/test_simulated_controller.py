"""The simulated controller and arm, against traces recorded from the real controller of each release."""

import json
from pathlib import Path

import numpy as np
import pytest

from kin_ros.control.simulation.controller import SimulatedController, Tolerances
from kin_ros.control.simulation.playback import Point, objection
from kin_ros.control.simulation.releases import RELEASES
from kin_ros.control.simulation.servo import Servo

FOLDER = Path(__file__).parents[1] / "data" / "controller_traces"
SCRIPT = json.loads((FOLDER / "scenarios.json").read_text())
CYCLE, CYCLE_0 = 0.002, 1000.0


def replay(release, events):
    """Return the command and the report of each cycle, whether each goal was accepted, and the controller."""
    servo = Servo(np.zeros(1))
    servo.lag = 0.028
    controller = SimulatedController(servo, RELEASES[release], CYCLE, CYCLE_0 - CYCLE)
    commands, reports, accepted = [], [], []
    for cycle in range(SCRIPT["cycles"]):
        for event in (event for event in events if event["cycle"] == cycle):
            if "slider" in event:
                controller.speed_scaling = event["slider"]
            elif "block" in event:
                servo.stuck = np.array([bool(event["block"])])
            elif "cancel" in event:
                controller.hold()
            else:
                goal = event["goal"]
                points = [
                    Point(t, [q], [v])
                    for t, q, v in zip(goal["times"], goal["positions"], goal["velocities"])
                ]
                elapsed = 0.0 if goal["stamp"] is None else cycle * CYCLE - goal["stamp"]
                accepted.append(objection(["a"], ["a"], points, elapsed) is None)
                if accepted[-1]:
                    controller.follow(
                        points, 0.0 if goal["stamp"] is None else CYCLE_0 + goal["stamp"], Tolerances()
                    )
        controller.cycle()
        commands.append(controller.command[0])
        reports.append(controller.report)
    return commands, reports, accepted, controller


@pytest.mark.parametrize("scenario", SCRIPT["scenarios"])
@pytest.mark.parametrize("release", RELEASES)
def test_it_commands_and_reports_what_the_real_controller_did(release, scenario):
    real = json.loads((FOLDER / f"{release}.json").read_text())["traces"][scenario]
    commands, reports, accepted, controller = replay(release, SCRIPT["scenarios"][scenario])
    np.testing.assert_allclose(commands, real["commands"], rtol=0, atol=1e-7)
    assert accepted == [state != "rejected" for state, _ in real["goals"]]
    for cycle, clock, position in real["feedback"]:
        desired = reports[cycle].desired
        assert (desired.time, desired.positions[0]) == pytest.approx((clock, position), abs=1e-7)
    state, code = real["goals"][-1]
    if state in ("succeeded", "aborted"):
        assert controller.verdict.code == code


def test_the_arm_lags_by_its_lag_and_is_measured_with_its_noise():
    servo = Servo(np.zeros(1))
    servo.lag, servo.noise = 0.1, np.array([1e-3])
    errors = []
    for cycle in range(1, 2001):
        servo.follow(np.array([cycle * CYCLE]), CYCLE)
        errors.append(servo.measured[0] - servo.positions[0])
    assert 2000 * CYCLE - servo.positions[0] == pytest.approx(0.1, abs=1.5 * CYCLE)
    assert np.std(errors) == pytest.approx(1e-3, rel=0.05)
