name: calibration
description: Fixed-point constants for a sensor's curve, for a chip without floating point.
parameters:
  reading: [40, 210, 390, 560, 730, 900]
  degrees: [-12, 9, 33, 52, 75, 95]
variables:
  gain: [1, 255]
  shift: [4, 10]
  offset: [-50, 50]
definitions:
  converted(x): x * gain // 2^shift + offset
minimize: sum((converted(x) - y)^2 for x, y in zip(reading, degrees))
