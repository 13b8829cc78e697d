"""The operators of a flat graph. Their order means nothing. opcodes.pxd has the same numbers."""

VARIABLE = 0
CONSTANT = 1
SUM = 2
MIN = 3
MAX = 4
LOOK_UP = 5
IF_ELSE = 6
PRODUCT = 7
DIVIDE = 8
MODULO = 9
POWER = 10
ATAN2 = 11
WHOLE_POWER = 12  # the exponent is the node's constant
INDEX = 13  # its argument, if that is a place in a list as long as the constant
AT_MOST = 14  # 1 if its argument is at most 0
EQUAL = 15  # 1 if its argument is 0
ABS = 16
FLOOR = 17
CEIL = 18
ROUND = 19
SIGN = 20
SIN = 21
COS = 22
TAN = 23
COSH = 24
SQRT = 25
EXP = 26
SINH = 27
TANH = 28
ASIN = 29
ACOS = 30
ATAN = 31
ASINH = 32
ACOSH = 33
LOG = 34
LOG2 = 35
LOG10 = 36
ATANH = 37
ERF = 38
GAMMA = 39
LGAMMA = 40
FACTORIAL = 41
COMB = 42
ELEMENT = 43  # of its other arguments, the one at the place that the first gives

FIRST_GLOBAL = 100  # the operator table numbers the global constraints from here
LIMIT = 128

LINEAR = (VARIABLE, CONSTANT, SUM)
# Any other operator is a global constraint, or a function of one or two numbers.
STRUCTURAL = (*LINEAR, MIN, MAX, LOOK_UP, IF_ELSE, ELEMENT)
STEPPED = (AT_MOST, EQUAL, FLOOR, CEIL, ROUND)
