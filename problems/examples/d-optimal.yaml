name: d-optimal
description: Share eight runs among five temperatures, to fit a parabola as well as possible.
parameters:
  F[i, power]: (i/2 - 1)^power for i in range(5) for power in range(3)
variables:
  runs: {size: 5, min: 0, max: 8}
maximize: logdet(F.T @ diag(runs) @ F)
constraints:
  - sum(runs) == 8
