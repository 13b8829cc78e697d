parameters:
  n: 5
  normal: sin(i + 1) for i in range(n)
variables:
  x: {size: n, min: -100, max: 100, step: 0.1}
definitions:
  d: x[i] - (13.3*i - 41) for i in range(n)
  along: sum(a*b for a, b in zip(normal, d)) / sum(a^2 for a in normal)
  z: d[i] - 2*along*normal[i] for i in range(n)  # d in a slanted mirror; 0 at the minimum
minimize: 1 - cos(2*pi*sqrt(sum(t^2 for t in z))) + 0.1*sqrt(sum(t^2 for t in z))
