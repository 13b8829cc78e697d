"""Models that are sums or products of small parts, which HiGHS gets as tables."""
