"""How close is close enough, for all the arithmetic that is done in doubles.

None of these decides whether a point is a solution. Only the exact check does that.
"""

EPSILON = 2.0**-52
LARGEST_EXACT = 2.0**52  # doubles add whole numbers up to this without rounding
LARGEST = 1.7e308
TINY = 1e-300
FARTHEST = 1e15  # where a variable has no bound, no search goes beyond this

# Values.
NUDGE, LONGEST_NUDGE = 1e-15, 1e-9  # a rounding gives way by this share, up to this much
DOMAIN_EDGE = 1e-13  # an argument this far below 0 is taken as 0
UNIT_EDGE = 2e-15  # and one this far beyond 1 as 1
CANCELLATION = 1e5  # a sum that has shrunk by this factor has lost digits

# Enclosures, in units of the last place.
LIBRARY_ULPS = 8.0  # C's transcendental functions stay within 4
ROOT_ULPS = 1000.0  # 1/exponent is rounded, and a logarithm of up to 710 magnifies that
TABLE_ULPS = 5000.0  # an irrational entry is good to twelve digits
SUM_ULPS = 20.0  # for the rounded weights of a sum
