parameters:
  n: 5
  normal: sin(i + 1) for i in range(n)
variables:
  x: {size: n, min: -5.12, max: 5.12, step: 0.01}
definitions:
  d: x[i] - (0.7*i - 1.93) for i in range(n)
  along: sum(a*b for a, b in zip(normal, d)) / sum(a^2 for a in normal)
  z: d[i] - 2*along*normal[i] for i in range(n)  # d in a slanted mirror; 0 at the minimum
minimize: sum(t^2 + 10 - 10*cos(2*pi*t) for t in z)
