"""The hearts that can be read. An animal's is taken for a human heart that runs faster."""

from typing import NamedTuple


class Species(NamedTuple):
    name: str
    pace: float
    """How many times as fast. It brings the usual RR interval and QRS duration near a human's."""
    paper_speed: float  # mm/s

    @property
    def is_human(self) -> bool:
        return self.name == "human"

    @property
    def caution(self) -> str:
        return (
            f"Time is scaled {self.pace:g}× for a {self.name}. Wave limits and beat classes are not validated in"
            " animals, and no QTc is given."
        )


HUMAN = Species("human", 1, 25.0)
SPECIES = {
    each.name: each
    for each in (
        HUMAN,
        Species("dog", 1.5, 50.0),
        Species("rabbit", 2.5, 50.0),
        Species("guinea-pig", 3, 100.0),
        Species("rat", 4, 100.0),
        Species("mouse", 6, 200.0),
    )
}
