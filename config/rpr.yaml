# A turn, a slide and a turn in a plane. An example, not a product: its lengths and limits are made up.
format: 1
name: rpr
convention: standard
units: {length: m, angle: deg}
joints:
  - {type: revolute, alpha: 90, d: 0.3, limits: [-180, 180], max_velocity: 120, max_acceleration: 300}
  - {type: prismatic, alpha: -90, limits: [0.1, 0.8], max_velocity: 0.5, max_acceleration: 2}
  - {type: revolute, a: 0.2, alpha: 90, limits: [-180, 180], max_velocity: 120, max_acceleration: 300}
home: [90, 0.4, -45]
