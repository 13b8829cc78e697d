name: round-trip
description: Put six stops in the order that makes the shortest round trip.
parameters:
  km: {file: round-trip.csv}
  n: len(km)
variables:
  stop: {size: n, choices: km}
minimize: sum(km[stop[k], stop[(k + 1) % n]] for k in range(n))
constraints:
  - alldifferent(stop)
  - stop[0] == 'depot'
reports:
  legs:
    for: k in range(n)
    columns: {from: "stop[k]", to: "stop[(k + 1) % n]", km: "km[stop[k], stop[(k + 1) % n]]"}
