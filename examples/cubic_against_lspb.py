"""One move under each time law: LSPB is quickest, and the others are smoother. Needs Matplotlib."""

import numpy as np
from matplotlib.figure import Figure

import kin_ros

robot = kin_ros.Robot.load("ur5e")
target = robot.home + np.radians([150, 0, 0, 0, 0, 0])

figure = Figure(figsize=(11, 3), constrained_layout=True)
plots = figure.subplots(1, 3)
for profile in ("lspb", "cubic", "quintic"):
    move = kin_ros.move_j(robot, robot.home, target, profile=profile)
    print(f"{profile:8}{move.duration:.3f} s")
    times = np.linspace(0, move.duration, 500)
    for axes, values in zip(plots, move.sample(times)):
        axes.plot(times, values[:, 0], label=profile)

for axes, label in zip(plots, ("position (rad)", "velocity (rad/s)", "acceleration (rad/s²)")):
    axes.set(xlabel="time (s)", ylabel=label)
plots[0].legend()
figure.savefig("cubic_against_lspb.png")
print("Wrote cubic_against_lspb.png")
