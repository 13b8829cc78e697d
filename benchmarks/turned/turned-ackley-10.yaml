parameters:
  n: 10
  normal: sin(i + 1) for i in range(n)
variables:
  x: {size: n, min: -32, max: 32, step: 0.01}
definitions:
  d: x[i] - (3.07*i - 17) for i in range(n)
  along: sum(a*b for a, b in zip(normal, d)) / sum(a^2 for a in normal)
  z: d[i] - 2*along*normal[i] for i in range(n)  # d in a slanted mirror; 0 at the minimum
minimize: 20 + e - 20*exp(-0.2*sqrt(sum(t^2 for t in z)/n)) - exp(sum(cos(2*pi*t) for t in z)/n)
