# Class RS of Huang and Milenkovic: RRP and a spherical wrist (a SCARA).
# An example, not a product: its lengths and limits are made up.
format: 1
name: arm_rs
convention: modified
units: {length: m, angle: deg}
joints:
  - {type: revolute, d: 0.4, limits: [-175, 175], max_velocity: 120, max_acceleration: 300}
  - {type: revolute, a: 0.4, limits: [-175, 175], max_velocity: 120, max_acceleration: 300}
  - {type: prismatic, a: 0.3, alpha: 180, limits: [0, 0.6], max_velocity: 0.5, max_acceleration: 2}
  - {type: revolute, d: 0.15, limits: [-270, 270], max_velocity: 240, max_acceleration: 600}
  - {type: revolute, alpha: -90, limits: [-170, 170], max_velocity: 240, max_acceleration: 600}
  - {type: revolute, alpha: 90, limits: [-360, 360], max_velocity: 240, max_acceleration: 600}
home: [-30, 70, 0.05, 0, 45, 0]
