"""The expression language.

Text becomes tokens and then syntax, and one expander unrolls its loops and indexes into the
expression graph. No text ever reaches `eval`.
"""
