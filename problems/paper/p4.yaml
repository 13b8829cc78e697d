# From Lin, Wang and Wang (2011), section 5.2.
name: p4
description: Problem 4 of the paper. Colville's function.
variables:
  x1: [-10, 10]
  x2: [-10, 10]
  x3: [-10, 10]
  x4: [-10, 10]
minimize: 100*(x2 - x1^2)^2 + (1 - x1)^2 + 90*(x4 - x3^2)^2 + (1 - x3)^2
  + 10.1*((x2 - 1)^2 + (x4 - 1)^2) + 19.8*(x2 - 1)*(x4 - 1)
start: {x1: 1, x2: 1, x3: 0, x4: 0}
