"""The units that a field carries."""

from dataclasses import dataclass, replace

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "um": 1e-6, "in": 0.0254, "ft": 0.3048}


@dataclass(frozen=True)
class Units:
    """Units of a field's coordinates, values and times; an empty string means unknown.

    `time` is "s", or "frame" where the times only number the snapshots.

    Examples
    --------
    >>> units = Units("mm", "m/s")
    >>> units.length_factor, units.rate
    (0.001, '1/s')
    """

    length: str = ""
    velocity: str = ""
    time: str = "s"

    @property
    def _convertible(self) -> bool:
        distance, slash, _ = self.velocity.partition("/")
        return bool(slash) and (distance == self.length or {distance, self.length} <= set(_METRES))

    @property
    def length_factor(self) -> float:
        """One unit of the coordinates in the velocity's unit of length; 1 if that is unknown."""
        if self._convertible and self.length in _METRES:
            return _METRES[self.length] / _METRES[self.velocity.partition("/")[0]]
        return 1.0

    @property
    def rate(self) -> str:
        """The unit of gradients, divergence and vorticity."""
        if self._convertible:
            return "1/" + self.velocity.partition("/")[2]
        return f"({self.velocity})/{self.length}" if self.velocity and self.length else ""

    def in_frames(self) -> "Units":
        """These units, for a field whose times only number its snapshots."""
        return replace(self, time="frame")
