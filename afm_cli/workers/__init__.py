"""Makes the calls of Python functions in other processes or on a Dask cluster, so that a call can
crash or time out without ending the run.
"""
