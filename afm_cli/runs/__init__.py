"""Many solves: batches, pools of workers, and the paper's tables."""
