"""Tree search, which gives afm's own proofs: depth first with propagation, and branch and bound
(Land and Doig, 1960) on the linear relaxation.
"""
