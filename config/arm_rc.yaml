# Class RC of Huang and Milenkovic: RPR and a spherical wrist.
# An example, not a product: its lengths and limits are made up.
format: 1
name: arm_rc
convention: modified
units: {length: m, angle: deg}
joints:
  - {type: revolute, d: 0.4, limits: [-175, 175], max_velocity: 120, max_acceleration: 300}
  - {type: prismatic, alpha: 90, limits: [0, 0.8], max_velocity: 0.5, max_acceleration: 2}
  - {type: revolute, a: 0.2, limits: [-175, 175], max_velocity: 120, max_acceleration: 300}
  - {type: revolute, alpha: 90, d: 0.35, limits: [-270, 270], max_velocity: 240, max_acceleration: 600}
  - {type: revolute, alpha: -90, limits: [-170, 170], max_velocity: 240, max_acceleration: 600}
  - {type: revolute, alpha: 90, limits: [-360, 360], max_velocity: 240, max_acceleration: 600}
home: [0, 0.3, 45, 0, 45, 0]
