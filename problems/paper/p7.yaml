# From Lin, Wang and Wang (2011), section 5.2.
name: p7
description: Problem 7 of the paper. Rosenbrock's function.
parameters:
  n: 25
variables:
  x: {size: n, min: -5, max: 5}
minimize: sum(100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2 for i in range(n - 1))
start: {x: 3}
