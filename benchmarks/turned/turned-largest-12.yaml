parameters:
  n: 12
  normal: sin(i + 1) for i in range(n)
variables:
  x: {size: n, min: -100, max: 100}
definitions:
  d: x[i] - (11*i - 70) for i in range(n)
  along: sum(a*b for a, b in zip(normal, d)) / sum(a^2 for a in normal)
  z: d[i] - 2*along*normal[i] for i in range(n)  # d in a slanted mirror; 0 at the minimum
minimize: max(abs(t) for t in z)
