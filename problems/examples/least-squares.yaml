name: least-squares
description: Whole numbers that best fit six measurements whose effects are nearly alike.
parameters:
  A:
    - [81, 78, 80, 83]
    - [45, 47, 42, 44]
    - [63, 60, 66, 61]
    - [29, 33, 31, 27]
    - [72, 70, 69, 75]
    - [54, 58, 55, 51]
  b: [1510, 661, 1302, 402, 1317, 843]
variables:
  x: {size: 4, min: -1000, max: 1000}
minimize: sum((A @ x - b)**2)
