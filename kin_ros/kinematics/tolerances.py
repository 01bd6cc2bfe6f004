"""How near is near enough in IK. An error is weighted: metres, with a radian counting for 0.2 m."""

METRES_PER_RADIAN = 0.2

EXACT_ERROR = 2e-10
"""Up to this error a solution is exact: 1e-9 rad at most."""

ROUNDING_ERROR = 2e-4
"""Up to this error it is approximate: 0.2 mm and 0.001 rad at most."""

NUMERIC_NOISE = 1e-5
"""A branch that a closed form misses by less may be exact, and lost to rounding beside a singular pose."""

NEAR_MISS = 2e-3
"""A branch that a closed form misses by less may come within `ROUNDING_ERROR`."""

NEAR_THE_SEED = 0.5
"""A target within this many metres and radians of the seed's pose makes the seed itself worth a look."""

AT_THE_SEED = 0.1
"""A near miss within this joint distance of the seed is the arm's present pose, rounded."""

ANOTHER_BRANCH = 0.3
"""It is preferred to an exact solution that is further from the seed than this."""

SAME_BRANCH = 1e-4
"""Results of Newton steps that are closer than this in every joint (rad or m) are one solution."""

SINGULAR_BELOW = 1e-4
"""A pose is singular when a singular value of the Jacobian, with lengths in arm sizes, is below this."""
