"""Turns a solution into the tables and charts that are handed over, and reads an edited workbook
back.

No search imports it.
"""
