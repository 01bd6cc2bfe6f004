# Class CS of Huang and Milenkovic: RPP and a spherical wrist (a cylindrical arm).
# An example, not a product: its lengths and limits are made up.
format: 1
name: arm_cs
convention: modified
units: {length: m, angle: deg}
joints:
  - {type: revolute, limits: [-175, 175], max_velocity: 120, max_acceleration: 300}
  - {type: prismatic, limits: [0, 0.8], max_velocity: 0.5, max_acceleration: 2}
  - {type: prismatic, a: 0.2, alpha: 90, limits: [0, 0.8], max_velocity: 0.5, max_acceleration: 2}
  - {type: revolute, d: 0.15, limits: [-270, 270], max_velocity: 240, max_acceleration: 600}
  - {type: revolute, alpha: -90, limits: [-170, 170], max_velocity: 240, max_acceleration: 600}
  - {type: revolute, alpha: 90, limits: [-360, 360], max_velocity: 240, max_acceleration: 600}
home: [0, 0.4, 0.3, 0, 45, 0]
