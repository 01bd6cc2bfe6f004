"""Seeded stops in virtual time, across moves, releases, lag, noise, latency and the speed slider.

Run it as a program for the long campaign; the tests run a small share. `faults_of` states what must hold.
"""

import argparse
import sys
from collections import Counter, defaultdict
from multiprocessing import Pool
from typing import NamedTuple

import numpy as np
from motion_checks import PROFILES, load, random_joints, shifted
from path_checks import random_path
from stop_checks import Path, command_clock, stop_of
from virtual_arm import CYCLE, FEEDBACK_PERIOD, NOISE, VirtualArm

from kin_ros import KinRosError, Waypoint, move_j, move_l, move_path
from kin_ros.control.simulation.controller import Tolerances
from kin_ros.control.simulation.releases import RELEASES

STOPS_A_MOVE = 20
LONGEST_LATENCY = 0.12
DEFAULT_SPEED = np.pi / 4
"""Of a UR5e's joints on hardware, in rad/s. The bounds on a step grow in proportion beyond it."""

KINDS = ("moveJ", "moveL", "blended path", "out and back", "dense path")


def random_move(rng):
    """Return a robot, the kind of move, whether its speeds are the defaults, and the plan."""
    robot = load(rng.choice(["ur5e", "ur5e", "ur5e", "puma560", "scara"]))
    kind = rng.choice(KINDS, p=[0.3, 0.3, 0.25, 0.1, 0.05])
    is_default = rng.random() < 0.6
    scale = 0.25 if is_default else rng.choice([1.0, rng.uniform(0.05, 1.0)])
    options = {
        "profile": rng.choice(["lspb", *PROFILES]),
        "velocity_scale": scale,
        "acceleration_scale": scale,
    }
    tool = {} if is_default else {"speed": rng.uniform(0.05, 1.0), "acceleration": rng.uniform(0.5, 5.0)}
    while True:
        start = random_joints(robot, rng, margin=0.15)
        change = rng.normal(size=robot.dof) * np.where(robot.prismatic, 0.05, rng.choice([0.2, 1.0]))
        try:
            if kind == "moveJ":
                plan = move_j(robot, start, start + change, **options)
            elif kind == "moveL":
                target = shifted(robot.fk(start), rng.normal(size=3) * 0.2, rng.normal(size=3) * 0.2)
                plan = move_l(robot, start, target, **options, **tool)
            elif kind == "blended path":
                plan = move_path(robot, *random_path(robot, rng), **options, **tool)
            elif kind == "out and back":
                plan = move_path(
                    robot, start, [Waypoint(q, "joint") for q in (start + change / 2, start)], **options
                )
            else:
                plan = move_path(robot, start, _circle(robot.fk(start)), **options, **tool)
        except KinRosError:
            continue
        if plan.duration < 20.0:
            return robot, kind, is_default, plan


def _circle(T_start):
    angles = np.linspace(0.0, 3.0, 100)[1:]
    shifts = 0.05 * np.array([np.sin(angles), 1.0 - np.cos(angles), 0.0 * angles]).T
    return [Waypoint(shifted(T_start, shift), blend_radius=7e-4) for shift in shifts]


def random_arm(rng, robot, plan):
    """Return an arm that has begun the plan, its release, its slider, and the times to stop between."""
    release = rng.choice(list(RELEASES))
    lag, noise = rng.choice([0.0, 0.1, rng.uniform(0.0, 0.1)]), rng.choice([0.0, NOISE])
    arm = VirtualArm(robot, plan.positions[0], release, lag=lag, noise=noise, seed=rng.integers(2**32))
    arm.tolerances = Tolerances(np.inf, np.inf)  # The driver's would abort a fast move under such lag.
    arm.jitter = rng.uniform(0.0, 0.004)
    arm.latency = rng.choice([rng.uniform(0.0005, 0.003), rng.uniform(0.0, LONGEST_LATENCY - arm.jitter)])
    slider = rng.choice(["full", "fixed", "changing"], p=[0.4, 0.4, 0.2])
    scaling = float(
        rng.choice([0.02, rng.uniform(0.02, 0.2), rng.uniform(0.02, 1.0), rng.uniform(0.02, 1.0)])
    )
    from_the_start = slider == "fixed" and rng.random() < 0.2
    arm.scaling = scaling if from_the_start else 1.0
    arm.begin(plan)
    if slider == "full" or from_the_start:
        return arm, release, slider, (0.0, plan.duration if slider == "full" else 1.0)
    arm.run(rng.uniform(0.0, max(plan.duration - 0.5, 0.0)))
    now = arm.now() - arm.began_at
    if slider == "fixed":
        arm.scaling = scaling
        return arm, release, slider, (now + 0.15 + arm.latency, now + 1.0)
    # A hand that takes at least a second for the slider's whole range.
    values = np.clip(1.0 + np.cumsum([0.0, *rng.uniform(-0.4, 0.15, 8)]), 0.02, 1.0)
    arm.scaling = (arm.now() + 0.4 * np.arange(9), values)
    return arm, release, slider, (now, now + 2.5)


class Outcome(NamedTuple):
    """One stop: the group that its figures count in, those figures, and what was wrong with it."""

    group: tuple
    figures: dict
    faults: list


def stops_of_one_move(seed):
    """Return the outcomes of `STOPS_A_MOVE` stops, or of fewer if the move ends first."""
    rng = np.random.default_rng(seed)
    robot, kind, is_default, plan = random_move(rng)
    arm, release, slider, span = random_arm(rng, robot, plan)
    path, outcomes = Path(robot, plan), []
    for number, time in enumerate(np.sort(rng.uniform(min(span), max(span), STOPS_A_MOVE))):
        if arm.run(time).done:
            break
        twin = arm.fork(rng.integers(2**32))
        room = LONGEST_LATENCY - arm.latency - arm.jitter
        twin.late = late = rng.choice([0.0, 0.0, room, rng.uniform(0.0, room)])
        twin.stop()
        figures, faults = faults_of(twin, path, release, late)
        where = f"seed {seed}, stop {number}: {kind}, {robot.name}, {release}, slider {slider}"
        is_on_time = late == 0.0 and twin.latency <= 0.003
        group = (release == "rolling", slider, is_default and robot.name == "ur5e", is_on_time)
        outcomes.append(Outcome(group, figures, [f"{where}: {fault}" for fault in faults]))
    if arm.move.error is not None:
        outcomes.append(Outcome((), {}, [f"seed {seed}: the move failed: {arm.move.error}"]))
    return outcomes


def faults_of(arm, path, release, late):
    """Return the figures of a stopped arm, and each promise that it breaks."""
    error = arm.move.error
    if str(error) != "stopped" and error is not None:
        return {}, [f"it ended with: {error}"]
    seen = arm.last_step_cycle - 2 - round(arm.latency / CYCLE)
    if (
        np.abs((arm.positions[seen] - arm.positions[seen - 1]) * path.scale).max() / CYCLE
        > arm.settings.rest_velocity
    ):
        return {}, ["it was reported before the arm was at rest"]
    stop = stop_of(arm, path)
    asked = round(arm.stopped_at / CYCLE)
    round_trip = 2.0 * (arm.latency + arm.jitter) + late
    # A stop that comes before the first feedback has to wait for that to travel, too.
    latency = round_trip + arm.latency * (arm.stopped_at - arm.began_at < FEEDBACK_PERIOD + arm.latency)
    if stop is None:  # The move was left to end.
        moving = np.flatnonzero(np.diff(arm.commands[asked - 1 :], axis=0).any(axis=1))
        entry = min(asked + round(round_trip / CYCLE), len(arm.commands) - 1)
        clock = command_clock(arm, entry)
        duration = CYCLE * (moving[-1] if len(moving) else 0)
    else:
        entry, clock, duration = stop.entry, stop.clock, stop.duration

    # No sender can know what the slider does after its last news of it, which is one reading old at best.
    seen = max(
        min(asked, entry - round((round_trip + 0.004) / CYCLE)) - round((arm.latency + 0.014) / CYCLE), 0
    )
    end = max(asked + round(duration / CYCLE), entry)
    unseen = np.array(arm.scalings[seen : end + 2])
    lowest, highest = unseen.min(), unseen.max()

    def delay(place, exactly):
        quickest = path.quickest_stop(place, highest, exactly=exactly)
        return duration * lowest / highest - latency - quickest

    # An arm that is speeding up goes on doing so while a late goal is waited for, and brakes from that speed.
    figures = {"delay": delay(clock, False)}
    if figures["delay"] > 0.15:
        figures["delay"] = delay(clock, True)
    places = [clock + 0.125 * highest, clock + 0.06 * highest, command_clock(arm, asked)]
    is_slow = figures["delay"] > 0.2 and all(delay(place, True) > 0.2 for place in places)
    faults = [f"it took {figures['delay']:.3f} s longer than the limits allow"] if is_slow else []
    if stop is None:
        return figures, faults

    plan_speeds = np.abs(path.at(np.linspace(clock - 0.15, clock + 0.3, 19), 1)).max(axis=0)
    fastest = plan_speeds.max()
    allowed = 1e-4 if release != "rolling" and lowest == 1.0 else 2e-3
    allowed *= max(fastest / DEFAULT_SPEED, 1.0)
    allowed += fastest * np.ptp(unseen[: entry - seen + 1]) * (entry - seen) * CYCLE
    if (
        release == "rolling"
    ):  # It cannot be told when a goal belongs, so each delay shows, up to the deadline.
        allowed += fastest * min(highest * (late + 2.0 * arm.jitter), 0.01 + 2.0 * CYCLE)
    slider_rate = np.abs(np.diff(unseen)).max(initial=0.0) / CYCLE
    limits = 1.05 * (highest / lowest) ** 2 + slider_rate * plan_speeds / path.acceleration_limits
    figures |= {"step": stop.step, "speed drop": stop.speed_drop, "acceleration": stop.accelerations.max()}
    checks = {
        f"its step is {stop.step * 1e3:.2f} mrad, over {allowed * 1e3:.2f}": stop.step <= allowed,
        f"it goes back or off its path by {stop.off_path * 1e3:.2f} mrad": stop.off_path <= 3e-4,
        f"it reaches {stop.speed_ratio:.3f} of the planned speed": stop.speed_ratio <= 1.01,
        f"it reaches {stop.accelerations.max():.3f} of a limit": (stop.accelerations <= limits).all(),
    }
    return figures, faults + [fault for fault, holds in checks.items() if not holds]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=100_000, help="at least so many (100000)")
    parser.add_argument("--seed", type=int, default=0, help="of the first move (0)")
    arguments = parser.parse_args()
    counts, figures, faults = Counter(), defaultdict(lambda: defaultdict(list)), []
    with Pool() as pool:
        for outcomes in pool.imap(stops_of_one_move, range(arguments.seed, arguments.seed + arguments.stops)):
            for outcome in outcomes:
                counts[outcome.group] += 1
                faults += outcome.faults
                print(*(fault + "\n" for fault in outcome.faults), sep="", end="", flush=True)
                for name, value in outcome.figures.items():
                    figures[outcome.group][name].append(value)
            if counts.total() >= arguments.stops:
                break
    print(
        "| Release | Slider | Moves | Goal | Stops | Step, mrad | Speed drop, rad/s | Of a limit | Delay, s |"
    )
    for group in sorted(filter(None, counts)):
        rolling, slider, is_default, is_on_time = group
        worst = {
            name: max(figures[group][name], default=0.0) for name in ("step", "speed drop", "acceleration")
        }
        cells = [
            "Rolling" if rolling else "Humble to Kilted",
            slider,
            "UR5e, default" if is_default else "others",
            "prompt" if is_on_time else "delayed",
            counts[group],
            f"{worst['step'] * 1e3:.3f}",
            f"{worst['speed drop']:.3f}",
            f"{worst['acceleration']:.3f}",
            f"{max(figures[group]['delay'], default=0.0):.3f}",
        ]
        print("|", " | ".join(map(str, cells)), "|")
    print(f"{counts.total()} stops, {len(faults)} faults")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
