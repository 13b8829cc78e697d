"""How the default method spends its work. A unit is about a microsecond on a fast processor.

Work is counted, not timed, so that a seed gives the same run on every machine.
"""

SLICE = 5000  # the longest turn of one escape
THREADED_SLICE = 30_000
FIRST_SLICE = 150
CHECK_SPACING = 12  # a large problem's exact checks get one part in this many
REWARD = 0.3  # what is left of an escape's spent work when it finds a better point
LEAST_TURNS = 0.25  # of its share, however well the others do
OUTPACED = 0.2  # of the best pace; below this a gain earns nothing
LEAST_GAIN = 1e-7  # of the cost, to count as better here
EARLY = 10_000  # after this, a better point also raises an escape's share
PROMOTION, HIGHEST_SHARE = 1.3, 30

# With no budget, a run ends this long after its last gain.
PATIENCE = 300_000
PATIENCE_FOR_EACH_TERM = 400
LONGEST_WAIT = 5_000_000
LONGEST_RUN = 10_000_000

PROVE_AFTER = 100_000  # with --prove, the search gets this long to find a good cut-off
PROVING = 60  # and then each proof has this share
PROBE_AFTER, PROBING = 3000, 20_000  # the tree's first round of probing: when, and how long
SURE_PROOF, SURE = (
    2_000_000,
    8,
)  # a proof that should end within this work gets this many times more
HOPELESS = 1e9  # and one that would not end within this, as many times fewer
RELAX_AFTER = 120_000  # loading HiGHS takes about this long
MOST_BATCH_TERMS = 3000  # beyond this, numexpr is slower than the walk on any grid
MOST_RELAXED_TERMS = 150_000
