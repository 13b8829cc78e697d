name: assign
description: Give each job a machine, so that the busiest one finishes soonest.
parameters:
  hours:  # that each job takes on each machine
    axle: {lathe: 4, mill: 6, press: 9}
    bracket: {lathe: 7, mill: 3, press: 2}
    cover: {lathe: 8, mill: 5, press: 3}
    flange: {lathe: 3, mill: 4, press: 7}
    gear: {lathe: 6, mill: 4, press: 11}
    hub: {lathe: 5, mill: 7, press: 8}
  machines: [lathe, mill, press]
variables:
  machine: {over: hours, choices: machines}
definitions:
  load: sum(hours[job][m] * (machine[job] == m) for job in hours) for m in machines
minimize: max(load)
reports:
  jobs:
    for: job in hours
    columns: {machine: "machine[job]", job: job, hours: "hours[job][machine[job]]"}
    sort: machine
