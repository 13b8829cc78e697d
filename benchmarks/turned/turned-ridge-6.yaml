parameters:
  n: 6
  normal: sin(i + 1) for i in range(n)
variables:
  x: {size: n, min: -10, max: 10, step: 0.01}
definitions:
  d: x[i] - (1.37*i - 4) for i in range(n)
  along: sum(a*b for a, b in zip(normal, d)) / sum(a^2 for a in normal)
  z: d[i] - 2*along*normal[i] for i in range(n)  # d in a slanted mirror; 0 at the minimum
minimize: sum(30*abs(z[i+1] - 2*z[i]) + abs(z[i]) for i in range(n - 1))
