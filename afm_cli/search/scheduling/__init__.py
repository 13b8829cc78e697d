"""Finds the tasks in a model, and decodes their start times from a priority list by the serial
generation scheme (Kolisch, 1996).
"""
