"""The paper's escape and Babai's rounding along a reduced basis, for narrow valleys.

The basis is reduced under the residuals' slopes, by the method of Lenstra, Lenstra and Lovász.
"""
