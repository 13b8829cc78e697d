"""The linear relaxation of a flat graph.

Products and curves get their envelopes (McCormick, 1976), and each bound is worked out again from
the duals with outward rounding (Neumaier and Shcherbina, 2004).
"""
