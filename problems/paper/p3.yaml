# From Lin, Wang and Wang (2011), section 5.2.
name: p3
description: Problem 3 of the paper. A concave quadratic.
variables:
  x1: [0, 6]
  x2: [0, 8]
  x3: [0, 5]
  x4: [0, 6]
  x5: [0, 10]
  x6: [0, 10]
minimize: -25*(x1 - 2)^2 - (x2 - 2)^2 - (x3 - 1)^2
  - (x4 - 4)^2 - (x5 - 1)^2 - (x6 - 4)^2
constraints:
  - (x3 - 3)^2 + x4 >= 4
  - (x5 - 3)^2 + x6 >= 4
  - x1 - 3*x2 <= 2
  - x2 - x1 <= 2
  - 2 <= x1 + x2 <= 6
  # Erratum: the paper lacks this line, and then (5, 1, 5, 0, 10, 10) scores -375,
  # better than its stated minimum of -310. It is a constraint and not a bound
  # because one of the printed starts has x5 = 10.
  - x5 <= 5
