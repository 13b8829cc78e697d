name: projects
description: Choose a subset from a CSV file, within a budget.
parameters:
  projects: {file: projects.csv}
  budget: 400
variables:
  chosen: {over: projects, type: binary}
definitions:
  spent: sum(projects['cost'][p] * chosen[p] for p in projects)
  gain: sum(projects['gain'][p] * chosen[p] for p in projects)
  crews: sum(projects['crews'][p] * chosen[p] for p in projects)
maximize: gain - 0.8 * crews^2  # crews get dearer the more are needed
constraints:
  budget: spent <= budget
  pool needs the pumps: chosen['pool'] <= chosen['pump house']
