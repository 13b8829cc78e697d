name: gear-train
description: Four gears whose ratio comes closest to 1/6.931.
variables:
  driver: {size: 2, min: 12, max: 60}  # teeth
  driven: {size: 2, min: 12, max: 60}
definitions:
  ratio: prod(driver) / prod(driven)
minimize: (ratio - 1/6.931)^2
