"""The root of the errors that are the user's to mend."""


class AfmError(Exception):
    """An error whose text says what is wrong and what to do.

    The command line prints it and exits 2.
    """
