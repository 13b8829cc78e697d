parameters:
  n: 6
  normal: sin(i + 1) for i in range(n)
variables:
  x: {size: n, min: -600, max: 600}
definitions:
  d: x[i] - (97*i - 311) for i in range(n)
  along: sum(a*b for a, b in zip(normal, d)) / sum(a^2 for a in normal)
  z: d[i] - 2*along*normal[i] for i in range(n)  # d in a slanted mirror; 0 at the minimum
minimize: 1 + sum(t^2 for t in z)/4000 - prod(cos(z[i]/sqrt(i + 1)) for i in range(n))
