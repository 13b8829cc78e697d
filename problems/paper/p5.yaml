# From Lin, Wang and Wang (2011), section 5.2.
name: p5
description: Problem 5 of the paper. The Goldstein-Price function.
variables:
  x1: {min: -2, max: 2, step: 0.001}
  x2: {min: -2, max: 2, step: 0.001}
definitions:
  # Erratum: the paper has 16*x1*x2 here, which takes f below its stated minimum
  # of 3. The standard function has 6*x1*x2.
  g: 1 + (x1 + x2 + 1)^2 * (19 - 14*x1 + 3*x1^2 - 14*x2 + 6*x1*x2 + 3*x2^2)
  h: 30 + (2*x1 - 3*x2)^2 * (18 - 32*x1 + 12*x1^2 + 48*x2 - 36*x1*x2 + 27*x2^2)
minimize: g * h
start: {x1: 2, x2: -2}
