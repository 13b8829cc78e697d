name: stock
description: How much to make each month, when a set-up costs more than a little storage.
parameters:
  demand: [20, 50, 10, 50, 50, 10]
  months: len(demand)
variables:
  make: {size: months, min: 0, max: 100, step: 10}
definitions:
  stock[0]: 10
  stock[t + 1]: stock[t] + make[t] - demand[t] for t in range(months)
  setups: count(amount > 0 for amount in make)
minimize: 100 * setups + sum(stock[1:])
constraints:
  never short: stock[t] >= 0 for t in range(months + 1)
reports:
  months:
    for: t in range(months)
    columns: {month: t + 1, demand: "demand[t]", make: "make[t]", left: "stock[t + 1]"}
    bars: {x: month, y: [demand, make, left]}
