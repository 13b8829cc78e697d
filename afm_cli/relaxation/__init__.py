"""The linear relaxation of a flat graph, with envelopes, cuts and safe bounds."""
