"""The lecture's flows, simulated or measured."""

from utils._validate import Array, Snapshots, as_choice
from utils.fields import GriddedField, ScatteredField

__all__ = ["cylinder_wake", "round_jet", "round_jet_particles", "wake_probes"]


def cylinder_wake(
    snapshots: Snapshots | None = None, *, source: str = "simulated", seed: int = 0
) -> GriddedField:
    """The wake of a cylinder."""
    from utils.data.wake import WakeModel

    as_choice("source", source, ("simulated",))
    return WakeModel(seed).grid(slice(None) if snapshots is None else snapshots)


def round_jet(
    snapshots: Snapshots | None = None, *, source: str = "simulated", seed: int = 0
) -> GriddedField:
    """A round jet on a grid."""
    from utils.data.jet import JetModel

    as_choice("source", source, ("simulated",))
    return JetModel(seed).grid(slice(None) if snapshots is None else snapshots)


def round_jet_particles(
    snapshots: Snapshots | None = None, *, source: str = "simulated", seed: int = 0
) -> ScatteredField:
    """A round jet at scattered points."""
    from utils.data.jet import JetModel

    as_choice("source", source, ("simulated",))
    return JetModel(seed).particles(slice(None) if snapshots is None else snapshots)


def wake_probes(grid: GriddedField) -> dict[str, Array]:
    """The positions (x, y) of the lecture's probes P1, P2 and P3."""
    points = grid.points.reshape(*grid.shape, 2)
    return {"P1": points[2, 4], "P2": points[14, 18], "P3": points[23, 11]}
