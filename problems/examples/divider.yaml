name: divider
description: Two E24 resistors that set a regulator to 3.3 V.
parameters:
  e24: [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30,
        33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91]
  stock: r * 10^decade for decade in range(2, 5) for r in e24  # 1 kohm to 910 kohm
  reference: 0.8  # volts at the feedback pin
variables:
  top: {values: stock}
  bottom: {values: stock}
definitions:
  output: reference * (1 + top / bottom)
minimize: abs(output - 3.3)
constraints:
  current: 20e-6 <= reference / bottom <= 200e-6
