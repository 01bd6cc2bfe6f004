"""Send mixed goals, cancels and bad requests to the four nodes. Fail on a hang, a lost result or a leak."""

from __future__ import annotations

import argparse
import os
import signal
import sys
import time
from collections import Counter
from contextlib import ExitStack, closing

import numpy as np

from benchmarks import programs

LONGEST_GOAL = 60
"""Seconds after which a goal counts as hung."""

WARM_UP = 20.0
"""Seconds before memory is first read: a server keeps each result for 10 s, so it fills up for that long."""

ALLOWED_GROWTH = 2.0
"""Megabytes for each process, however many goals are sent: room for the allocator's own steps."""


def hung(number: int, frame: object) -> None:
    raise TimeoutError(f"a goal has not ended after {LONGEST_GOAL} s")


def soak(goals: int, seed: int) -> list[str]:
    """Run the goals, print what happened, and return the processes that have grown."""
    programs.start_ros()
    from benchmarks.soak_goals import Goals

    signal.signal(signal.SIGALRM, hung)
    with ExitStack() as stack:
        parameters = (*programs.AS_THE_DRIVER, "joint_state_timeout:=2", "wait_timeout:=10")
        running = {
            name: stack.enter_context(programs.node(name, *parameters))
            for name in (*programs.SERVERS, "sim_controller")
        }
        running["client"] = os.getpid()
        mix = stack.enter_context(closing(Goals(np.random.default_rng(seed))))
        stack.callback(signal.alarm, 0)

        def send() -> str:
            signal.alarm(LONGEST_GOAL)
            return mix.send_next()

        began = time.monotonic()
        while time.monotonic() - began < WARM_UP or not mix.sent_every_kind:
            send()
        before = {name: programs.private_megabytes(pid) for name, pid in running.items()}
        began, kinds = time.monotonic(), Counter[str]()
        for count in range(1, goals + 1):
            kinds[send()] += 1
            if count % 100 == 0 or count == goals:
                print(f"{count} goals in {time.monotonic() - began:.0f} s", flush=True)
        after = {name: programs.private_megabytes(pid) for name, pid in running.items()}

    print("Each ended as it should:", ", ".join(f"{count} {kind}" for kind, count in kinds.most_common()))
    for name in running:
        print(f"{name:18} {before[name]:6.1f} MB, then {after[name]:6.1f} MB (allowed: +{ALLOWED_GROWTH:g})")
    return [name for name in running if after[name] - before[name] > ALLOWED_GROWTH]


def main() -> None:
    """Exit with status 1 if anything went wrong."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--goals", type=int, default=1000, metavar="N", help="after the warm-up (1000)")
    parser.add_argument("--seed", type=int, default=0, help="of the random goals (0)")
    arguments = parser.parse_args()
    if grown := soak(arguments.goals, arguments.seed):
        sys.exit(f"memory has grown in {', '.join(grown)}")


if __name__ == "__main__":
    main()
