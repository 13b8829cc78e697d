name: pressure-vessel
description: The cheapest air tank made of stock plates, in inches.
parameters:
  plates: [0.375, 0.4375, 0.5, 0.625, 0.75, 0.875, 1, 1.125, 1.25]
variables:
  shell: {values: plates}  # thickness of the cylinder
  head: {values: plates}   # thickness of the two half-spheres
  radius: {min: 10, max: 100, step: 0.5}
  length: [10, 200]
definitions:
  material: 0.6224*shell*radius*length + 1.7781*head*radius^2
  welding: 3.1661*shell^2*length + 19.84*shell^2*radius
minimize: material + welding
constraints:
  shell stress: shell >= 0.0193*radius
  head stress: head >= 0.00954*radius
  volume: pi*radius^2*length + 4/3*pi*radius^3 >= 750 * 12^3
