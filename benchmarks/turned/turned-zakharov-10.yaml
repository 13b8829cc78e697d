parameters:
  n: 10
  normal: sin(i + 1) for i in range(n)
variables:
  x: {size: n, min: -10, max: 10, step: 0.01}
definitions:
  d: x[i] - (0.83*i - 4.4) for i in range(n)
  along: sum(a*b for a, b in zip(normal, d)) / sum(a^2 for a in normal)
  z: d[i] - 2*along*normal[i] for i in range(n)  # d in a slanted mirror; 0 at the minimum
minimize: sum(t^2 for t in z) + sum(sum((i + 1)*z[i]/2 for i in range(n))^p for p in [2, 4])
