name: stored
parameters:
  price: [3, 5, 4]
variables:
  x: {size: 3, min: 0, max: 6}
maximize: sum(price[i]*x[i] - x[i]^2 for i in range(3))
constraints:
  - sum(x) <= 4
