# From Lin, Wang and Wang (2011), section 5.2.
name: p6
description: Problem 6 of the paper. Beale's function.
variables:
  x1: {min: -10, max: 10, step: 0.001}
  x2: {min: -10, max: 10, step: 0.001}
# Erratum: the paper has 2.65 in the last term, and then f(3, 0.5) is not 0.
# The standard function has 2.625.
minimize: (1.5 - x1*(1 - x2))^2 + (2.25 - x1*(1 - x2^2))^2 + (2.625 - x1*(1 - x2^3))^2
start: {x1: 10, x2: -10}
