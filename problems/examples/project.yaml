name: project
description: The shortest plan for tasks that share five workers.
parameters:
  days: [3, 2, 4, 3, 2, 5, 1]
  crew: [2, 3, 2, 1, 4, 2, 3]
  before: [[0, 2], [1, 2], [1, 3], [2, 4], [3, 6], [5, 6]]
  n: len(days)
variables:
  begin: {size: n, min: 0, max: sum(days)}
definitions:
  finish: begin[i] + days[i] for i in range(n)
minimize: max(finish)
constraints:
  in order: finish[a] <= begin[b] for a, b in before
  five workers: cumulative(begin, days, crew, 5)
reports:
  tasks:
    for: i in range(n)
    columns: {task: i, crew: "crew[i]", begin: "begin[i]", finish: "finish[i]"}
    sort: begin
    gantt: {row: task, from: begin, to: finish, label: crew}
