name: trade-off
description: Reliability against cost, with spare units.
parameters:
  price: [4, 7, 3]
  failure: [0.2, 0.1, 0.3]  # of one unit
variables:
  units: {size: 3, min: 1, max: 4}  # side by side, in each of three stages
objectives:
  - name: reliability
    maximize: prod(1 - failure[s]^units[s] for s in range(3))
    allow: 0.02
  - name: cost
    minimize: dot(price, units)
