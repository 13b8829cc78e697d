"""Sequential approximation for designs: a few sizes to choose, and limits on how they perform.

It measures what each change of one size does to the cost and to each limit, and takes the design
that would be best if those effects added up. Reals that equations fix are solved for at each
design, which structural optimisation calls nested analysis and design.
"""
