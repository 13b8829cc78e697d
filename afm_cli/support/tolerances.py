"""How close is close enough: the thresholds that several packages share.

Each is a share of something, or is in the units of the flat graph, where every real is of order 1.
"""

EPSILON = 2.0**-52
LARGEST_EXACT = 2.0**52  # doubles add whole numbers up to this without rounding
LARGEST = 1.7e308
TINY = 1e-300
FARTHEST = 1e15  # where a variable has no bound, no search goes beyond this

# The exact check. Only these decide whether a point is a solution.
EQUALITY_SHARE = 1e-9  # of its terms, by which an equality with a real may be off
OBJECTIVE_SHARE = 1e-8  # by which that may flatter the objective
LAST_DIGITS = 1e-14  # the share of a real that is lost when it is worked out in doubles
DOUBLE_ROUNDING = 1e-15  # the share by which a number that a program has written may be off
LOOSE_SHARE = LOOSE_AMOUNT = 1e-6  # the most that a row is off where no exact point is found

# Values.
NUDGE, LONGEST_NUDGE = 1e-15, 1e-9  # a rounding gives way by this share, up to this much
DOMAIN_EDGE = 1e-13  # an argument this far below 0 is taken as 0
UNIT_EDGE = 2e-15  # and one this far beyond 1 as 1
CANCELLATION = 1e5  # a sum that has shrunk by this factor has lost digits

# Enclosures, in units of the last place.
LIBRARY_ULPS = 8.0  # C's transcendental functions stay within 4
ROOT_ULPS = 1000.0  # 1/exponent is rounded, and a logarithm of up to 710 magnifies that
GAMMA_ULPS = 10_000.0  # long products, and the gamma function far from 0
TABLE_ULPS = 5000.0  # an irrational entry is good to twelve digits
SUM_ULPS = 20.0  # for the rounded weights of a sum
UNDERFLOW = 1e-280  # counts as the size of a term that may have underflowed

# Propagation passes on a gain of this share of a domain, if it shows in these digits.
WORTHWHILE_SHARE, WORTHWHILE_DIGITS = 0.003, 1e-11

# The relaxation.
PLANE_SLACK = 1e-13  # by this share a plane is moved outward
PROOF_ROUNDING = (
    2e-13  # of the terms' total size; it covers a dual bound's sums and rounded weights
)
FIXED_COLUMN = 1e-15  # a range this narrow for its size is one value
NARROWEST_SPLIT = 1e-7  # and one this narrow is neither split nor given a chord
ON_CURVE = 1e-8  # a point this near a curve needs no new tangent
WHOLE = 1e-6  # a value this near a whole number is not branched on

# Claims.
REAL_MARGIN = 1e-6  # with a real variable, `optimal` allows a gain of this share
DISCRETE_MARGIN = 1e-12  # without one, no more than this share
SHARE_OF_A_TERM = 1e-9  # of the least term of an objective, where a share of the whole will not do
NEGLIGIBLE_BOUND = 1e-250  # what outward rounding makes of 0

# Searching.
DRIFT = 1e-13  # a walk's cost may be off by this share
SAFETY = 1e-12  # a bound that is worked out in a few steps gives way by this share
NARROWEST_REAL = 1e-9  # share of its size at which the depth-first tree stops splitting a real
ALMOST_WHOLE = 1e-9  # a repair that needs this little more than k steps takes k
EQUALITY_WIDTH = 1e-5  # a row whose sides are this close can define a variable

# Solving for reals.
ROOM = 1e-6  # by which a point may miss a row, and still be worth polishing
STRICT_GAP = 1e-8  # that a search leaves between the sides of a `<`
PINNED = 1e-8  # a range this narrow is one value
NEARLY_FEASIBLE = 1e-4  # for rows scaled by their slopes
NEARLY_WHOLE = 1e-5  # a dive takes such a value for whole
NEGLIGIBLE_GAIN = 1e-8  # the share of the cost that is not worth a step, or longer digits
SOLVER_DECIMALS = 10  # of a solver's reals, beyond which there is only noise
ROW_NOISE = 1e-13  # the rounding error of a row, for its size
ROUNDING_ERROR = 5e-8  # a row that is broken by more than this is not so by rounding

# HiGHS has closed its gap when its bound is within this share of the best cost.
ESTIMATED_GAP = 1e-6
