"""What can go wrong with an external solver."""


class ServerGone(Exception):
    """A process could not be started, or has crashed. The other subsolvers go on without it."""


class Stalled(ServerGone):
    """A solver has ended itself, as it could not keep to its work on this model."""
