name: reactors
description: A process with balances. Which reactors to build, and what to feed each.
parameters:
  building: [40, 25, 60]   # cost of each reactor
  running: [1.5, 2.5, 1]   # for each tonne fed
  capacity: [30, 18, 45]   # the most that it could ever make
variables:
  built: {size: 3, type: binary}
  feed: {size: 3, min: 0, type: real}
  made: {size: 3, min: 0, type: real}
definitions:
  total_feed: sum(feed)
minimize: sum(building[r]*built[r] + running[r]*feed[r] for r in range(3)) + 2*total_feed
constraints:
  yield: made[r] == capacity[r] * (1 - exp(-feed[r] / capacity[r])) for r in range(3)
  only if built: feed[r] <= 200 * built[r] for r in range(3)
  demand: sum(made) == 42
