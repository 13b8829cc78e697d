# Erratum: the paper prints the minimiser with five 50s. There are four variables.
# From Lin, Wang and Wang (2011), section 5.2.
name: p2
description: Problem 2 of the paper. A product on a sphere.
variables:
  x: {size: 4, min: 0, max: 100}
minimize: -2^4 * prod(x[i] / 100 for i in range(4))
constraints:
  sphere: sum((x[i] / 100)^2 for i in range(4)) == 1
start: {x: 25}
