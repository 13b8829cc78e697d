# From Lin, Wang and Wang (2011), section 5.2.
name: p1
description: Problem 1 of the paper. A cubic outside a circle.
variables:
  x1: [0, 100]
  x2: [0, 100]
minimize: (x1 - 10)^3 + (x2 - 20)^3
constraints:
  - (x1 - 5)^2 + (x2 - 5)^2 >= 100
  - x1 >= 10
  - x2 >= 5
start: {x1: 25, x2: 25}
