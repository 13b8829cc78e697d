name: truss
description: Stock sections for three bars that hold one loaded joint, in kN and cm.
parameters:
  directions: [[0.6, -0.8], [0, -1], [-0.8, -0.6]]  # from each support to the joint
  length: [250, 200, 333]
  load: [60, -90]
  modulus: 21000
variables:
  area: {size: 3, values: [1.1, 1.8, 2.3, 3.1, 3.9, 4.8, 6.9, 9.4, 12.3]}
definitions:
  K: directions.T @ diag(modulus * area / length) @ directions
  u: solve(K, load)
minimize: length @ area
constraints:
  stiffness: norm(u) <= 0.25
  strength: abs(modulus / length * (directions @ u)) <= 16
