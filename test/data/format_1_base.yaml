# What format_1.yaml extends. Frozen like it.
format: 1
convention: standard
joints:
  - {name: turn, type: revolute, link: column, link_turn: pi, a: 0, alpha: 0, d: 0.1, theta: pi/2,
     limits: [-3, 3], max_velocity: 1.5, max_acceleration: 4}
  - {name: lift, type: prismatic, link: carriage, a: 0.3, max_acceleration: 0.75}
  - {alpha: pi, d: -0.02}
