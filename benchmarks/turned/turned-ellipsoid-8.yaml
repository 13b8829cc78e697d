parameters:
  n: 8
  normal: sin(i + 1) for i in range(n)
variables:
  x: {size: n, min: -5, max: 5, step: 0.01}
definitions:
  d: x[i] - (0.61*i - 2.2) for i in range(n)
  along: sum(a*b for a, b in zip(normal, d)) / sum(a^2 for a in normal)
  z: d[i] - 2*along*normal[i] for i in range(n)  # d in a slanted mirror; 0 at the minimum
minimize: 1000 * sum(6^i * z[i]^2 for i in range(n))
