name: vans
description: Routes for three vans, with time windows.
parameters:
  # The first three places are all the depot, once for each van.
  vans: 3
  room: 10
  east: [0, 0, 0, 4, 9, 12, -5, -9, -3, 6]
  north: [0, 0, 0, 8, 3, -6, 7, -2, -9, -8]
  opens: [0, 0, 0, 0, 20, 30, 10, 0, 25, 0]
  closes: [90, 90, 90, 15, 35, 50, 40, 20, 45, 60]
  crates: [0, 0, 0, 3, 2, 4, 3, 2, 4, 1]
  n: len(east)
  minutes[a, b]: round(hypot(east[a] - east[b], north[a] - north[b])) for a in range(n) for b in range(n)
variables:
  stop: {size: n, min: 0, max: n - 1}
definitions:
  leg: minutes[stop[k], stop[(k + 1) % n]] for k in range(n)
  time[k]: 0 if k == 0 or stop[k] < vans else max(time[k - 1] + leg[k - 1], opens[stop[k]]) for k in range(n)
  load[k]: 0 if k == 0 or stop[k] < vans else load[k - 1] + crates[stop[k]] for k in range(n)
minimize: sum(leg)
constraints:
  each once: alldifferent(stop)
  from the depot: stop[0] == 0
  in time: time[k] <= closes[stop[k]] for k in range(n)
  not too full: load[k] <= room for k in range(n)
reports:
  routes:
    for: k in range(n)
    columns:
      van: count(stop[j] < vans for j in range(k + 1))
      stop: "'depot' if stop[k] < vans else stop[k]"
      arrives: as_time('8:00' + time[k])
      crates: crates[stop[k]]
      east: east[stop[k]]
      north: north[stop[k]]
    map: {x: east, y: north, line: van, label: stop, closed: true}
