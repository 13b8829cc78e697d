"""The interface of a way to choose a walk's moves. Compiled."""


class Strategy:
    def run(self, last_work: int, last_move: int) -> None:
        """Walks until its work or its count of moves is at these, or it has reached its goal."""
