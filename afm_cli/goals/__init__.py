"""Questions that take several solves: objectives by priority, a Pareto front by splitting the
search region (Klamroth, Lacour and Vanderpooten, 2015), and an irreducible infeasible subset by a
deletion filter.
"""
