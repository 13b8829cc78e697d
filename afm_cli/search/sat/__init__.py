"""Hands the model to CP-SAT, which learns clauses from its propagators (Ohrimenko, Stuckey and
Codish, 2009).

It has the translation, the process and the rounds.
"""
