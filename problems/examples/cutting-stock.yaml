name: cutting-stock
description: Two knife settings that fill an order from the fewest rolls.
parameters:
  width: [450, 620, 780]  # mm
  ordered: [14, 9, 11]
  products: len(width)
  settings: 2
variables:
  cuts: {size: [settings, products], min: 0, max: 4}  # pieces from one roll
  rolls: {size: settings, min: 0, max: 15}
minimize: sum(rolls)
constraints:
  roll width: sum(width[p] * cuts[s, p] for p in range(products)) <= 2000
    for s in range(settings)
  order: sum(rolls[s] * cuts[s, p] for s in range(settings)) >= ordered[p]
    for p in range(products)
