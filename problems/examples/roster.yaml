name: roster
description: Shifts for three people, with wishes that cost something to refuse.
parameters:
  staff: [ann, bob, cem]
  days: 4
  wishes:
    - {who: ann, day: 0, shift: free, weight: 3}
    - {who: bob, day: 0, shift: free, weight: 2}
    - {who: cem, day: 2, shift: late, weight: 1}
variables:
  shift: {over: [staff, days], choices: [early, late, free]}
definitions:
  refused: sum(w['weight'] for w in wishes if shift[w['who'], w['day']] != w['shift'])
  worked[p]: days - count(shift[p], 'free') for p in staff
minimize: refused + 5 * (max(worked) - min(worked))
constraints:
  cover: count(shift[:, d], s) == 1 for d in range(days) for s in ['early', 'late']
  rest: (shift[p, d], shift[p, d + 1]) != ('late', 'early') for p in staff for d in range(days - 1)
reports:
  roster:
    for: p in staff for d in range(days)
    columns: {who: p, day: d + 1, shift: "shift[p, d]"}
    pivot: {rows: who, columns: day, cells: shift}
