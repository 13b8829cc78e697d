name: schedule
description: When to start each batch in one oven, so that lateness costs least.
parameters:
  minutes: [30, 45, 20, 60, 25]
  ready: [0, 10, 0, 20, 50]
  due: [60, 70, 40, 150, 100]
  fine: [2, 1, 3, 1, 4]  # for each minute late
  n: len(minutes)
variables:
  begin: {size: n, min: ready, max: 240}
definitions:
  finish: begin[i] + minutes[i] for i in range(n)
minimize: sum(fine[i] * max(finish[i] - due[i], 0) for i in range(n))
constraints:
  one at a time: finish[i] <= begin[j] or finish[j] <= begin[i] for i in range(n) for j in range(i)
reports:
  oven:
    for: i in range(n)
    columns: {batch: i, begin: "begin[i]", finish: "finish[i]", late: "max(finish[i] - due[i], 0)"}
    sort: begin
    gantt: {row: batch, from: begin, to: finish}
