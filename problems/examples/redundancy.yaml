name: redundancy
description: Spare units for the most reliable pumping station.
parameters:
  #        sensor  controller  motor  pump  valve
  works:  [0.80,   0.93,       0.85,  0.75, 0.90]  # chance that one unit lasts the year
  price:  [3,      9,          7,     8,    2]
  weight: [1,      2,          9,     7,    3]
  stages: len(works)
variables:
  units: {size: stages, min: 1, max: 6}
# The station works if, in every stage, at least one unit does.
maximize: prod(1 - (1 - works[s])^units[s] for s in range(stages))
constraints:
  budget: sum(price[s] * units[s] for s in range(stages)) <= 80
  floor load: sum(weight[s] * units[s] for s in range(stages)) <= 60
