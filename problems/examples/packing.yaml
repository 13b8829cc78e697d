name: packing
description: As few pallets as will carry the goods.
parameters:
  kg: [42, 69, 67, 57, 93, 90, 38, 36, 45, 42, 33, 79, 27, 57, 44]
  n: len(kg)
  pallets: 8  # at most
variables:
  pallet: {size: n, min: 0, max: pallets - 1}
definitions:
  load: sum(kg[i] * (pallet[i] == p) for i in range(n)) for p in range(pallets)
minimize: count(weight > 0 for weight in load)
constraints:
  strong enough: load[p] <= 150 for p in range(pallets)
reports:
  pallets:
    for: i in range(n)
    columns: {pallet: "pallet[i] + 1", item: i, kg: "kg[i]", total: "load[pallet[i]]"}
    sort: [pallet, -kg]
