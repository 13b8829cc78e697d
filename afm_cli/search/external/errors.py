"""What can go wrong with an external solver."""


class ServerGone(Exception):
    """A process could not be started, or has crashed. The other subsolvers go on without it."""
