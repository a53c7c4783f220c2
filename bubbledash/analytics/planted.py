"""A boom that was planted in a simulated example."""

from typing import NamedTuple

from bubbledash.wording import in_words


class Planted(NamedTuple):
    """`what` it is, its first and last periods, and the series that it lifts. It may be `weaker_elsewhere`."""

    what: str
    span: tuple[str, str]
    places: tuple[str, ...] = ()
    weaker_elsewhere: bool = False
    afterwards: str = ""

    @property
    def dated(self) -> str:
        return f"{self.what} from {' to '.join(self.span)}"

    @property
    def sentence(self) -> str:
        where = f"in {in_words(self.places)}" if self.places else "everywhere"
        rest = "; weaker elsewhere" if self.weaker_elsewhere else ""
        return f"A {self.dated}, {where}{rest}. {self.afterwards}".strip()

    def phrase_for(self, series: str) -> str:
        """Return what it is in one series, or nothing if it does not reach it."""
        if series in self.places or not self.places:
            return f"a {self.dated}"
        return f"a weaker {self.dated}" if self.weaker_elsewhere else ""
