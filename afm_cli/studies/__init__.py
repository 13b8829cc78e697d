"""What is done with the results of many runs: resuming, regression checks and comparisons."""
