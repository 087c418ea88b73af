"""For each client, the two best benefits on offer and who offers them."""

from algorithms.structures.arrays import floats, grown, ints


class Podiums:
    """A place that nobody holds has benefit 0 and holder -1. Among equal offers the earlier one ranks higher."""

    def __init__(self) -> None:
        self.best = floats(8)
        self.second = floats(8)
        self.winner = ints(8, -1)
        self.runner_up = ints(8, -1)

    def reserve(self, clients: int) -> None:
        if clients > len(self.best):
            self.best = grown(self.best, clients)
            self.second = grown(self.second, clients)
            self.winner = grown(self.winner, clients, -1)
            self.runner_up = grown(self.runner_up, clients, -1)

    def offer(self, client: int, benefit: float, holder: int) -> float:
        """Returns how much the client's best benefit rose."""
        if benefit <= self.second[client]:
            return 0.0
        best = self.best[client]
        if benefit <= best:
            self.second[client], self.runner_up[client] = benefit, holder
            return 0.0
        self.second[client], self.runner_up[client] = best, self.winner[client]
        self.best[client], self.winner[client] = benefit, holder
        return benefit - best

    def clear(self, client: int) -> None:
        self.best[client] = self.second[client] = 0.0
        self.winner[client] = self.runner_up[client] = -1

    def holds(self, client: int, holder: int) -> bool:
        return self.winner[client] == holder or self.runner_up[client] == holder

    def lead(self, client: int, holder: int) -> float:
        """What the client would lose without the holder."""
        return self.best[client] - self.second[client] if self.winner[client] == holder else 0.0
