name: beam
description: Size a design, with a material by name, stock widths and a real depth.
parameters:
  modulus: {steel: 200e3, aluminium: 69e3, oak: 11e3}  # N/mm²
  strength: {steel: 160, aluminium: 110, oak: 12}      # N/mm²
  price: {steel: 9.4, aluminium: 8.6, oak: 1.6}        # of a litre
  span: 2000   # mm
  load: 5000   # N, at the middle
variables:
  material: {choices: price}
  width: {values: [20, 30, 45, 60, 80]}
  depth: {min: 20, max: 140, type: real}
definitions:
  stress: 1.5 * load * span / (width * depth^2)
  sag: load * span^3 / (4 * modulus[material] * width * depth^3)
minimize: price[material] * width * depth * span / 1e6
constraints:
  strong enough: stress <= strength[material]
  stiff enough: sag <= span / 400
