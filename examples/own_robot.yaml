# A desktop arm: three joints that place the wrist, and three that turn the tool.
format: 1
name: desktop_arm
convention: standard
units: {length: mm, angle: deg}
joints:
  - {name: base, d: 170, a: 60, alpha: -90, limits: [-170, 170], max_velocity: 90, max_acceleration: 180}
  - {name: shoulder, a: 300, theta: -90, limits: [-60, 90], max_velocity: 90, max_acceleration: 180}
  - {name: elbow, alpha: -90, limits: [-130, 60], max_velocity: 90, max_acceleration: 180}
  - {name: roll, d: 220, alpha: 90, limits: [-165, 165], max_velocity: 180, max_acceleration: 360}
  - {name: pitch, alpha: -90, limits: [-105, 105], max_velocity: 180, max_acceleration: 360}
  - {name: twist, d: 60, limits: [-180, 180], max_velocity: 180, max_acceleration: 360}
home: [0, 0, 0, 0, 90, 0]
