name: portfolio
description: Whole lots of five shares, for the least risk.
parameters:
  price: [1200, 850, 2300, 640, 1500]  # of one lot
  gain: [96, 51, 253, 26, 135]         # expected from one lot in a year
  covariance:                          # of yearly returns
    - [0.040, 0.006, 0.018, 0.001, 0.012]
    - [0.006, 0.022, 0.008, 0.002, 0.005]
    - [0.018, 0.008, 0.090, -0.002, 0.020]
    - [0.001, 0.002, -0.002, 0.010, 0.001]
    - [0.012, 0.005, 0.020, 0.001, 0.055]
  n: len(price)
variables:
  lots: {size: n, min: 0}  # the budget gives each an upper bound
definitions:
  held: price[i] * lots[i] for i in range(n)
minimize: sum(covariance[i, j] * held[i] * held[j] for i in range(n) for j in range(n))
constraints:
  budget: 19000 <= sum(held) <= 20000
  income: sum(gain[i] * lots[i] for i in range(n)) >= 1500
