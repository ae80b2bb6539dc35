"""Adds up demand, whatever the shape of its table."""

from railplan.formats.draft import Draft


class Trips:
    """The demand of one table, on its way into a draft."""

    def __init__(self, label: str, draft: Draft) -> None:
        self.label, self.draft = label, draft
        self._size = len(draft.directory.stations)
        self._passengers: dict[int, float] = {}  # by place in the matrix

    def add(self, origin: int, destination: int, passengers: float, row: int) -> None:
        draft, cell = self.draft, origin * self._size + destination
        if origin == destination:
            if passengers:
                text = f"{self.label}, row {row}: trips to the same station were ignored."
                draft.findings.notice(text, (self.label, "same station"))
        elif passengers and draft.component[origin] != draft.component[destination]:
            if draft.listings:  # or else the links are at fault
                parts = frozenset((draft.component[origin], draft.component[destination]))
                pair = draft.pair(origin, destination)
                text = f"{self.label}, row {row}: there is demand {pair}, but no tracks connect these stations."
                draft.findings.problem(text, (self.label, parts))
        elif cell in self._passengers:
            text = f"{self.label}, row {row}: the pair {draft.pair(origin, destination)} is repeated, and was added up."
            draft.findings.notice(text, (self.label, "repeated"))
            self._passengers[cell] += passengers
        else:
            self._passengers[cell] = passengers

    def finish(self, *, may_mirror: bool = True) -> None:
        demand, size, listed = self.draft.demand, self._size, self._passengers
        demand.flat[list(listed)] = list(listed.values())
        if not may_mirror or not self.draft.options.mirror or not demand.any():
            return
        if not any(cell % size * size + cell // size in listed for cell in listed):
            demand += demand.T.copy()
            self.draft.findings.notice(
                f"{self.label} lists no pair in both directions, so each number stands for both. "
                "--no-mirror takes them as one-way."
            )
