"""Simulated data in the layouts of the lecture's two archives, to try the lessons' other source."""

import io
import zipfile

import numpy as np

from utils import data

WAKE_SNAPSHOTS, JET_SNAPSHOTS = 5400, 5000  # as far as any lesson reads
SEED = 1


def table(header, rows):
    np.savetxt(stream := io.StringIO(), rows, "%.5g", header=header, comments="")
    return stream.getvalue()


def arrays(**named):
    np.savez(stream := io.BytesIO(), **named)
    return stream.getvalue()


def write_wake(path):
    """With NaN in the cylinder, and for one vector in a thousand elsewhere."""
    rng, wake = np.random.default_rng(SEED), data.cylinder_wake(range(WAKE_SNAPSHOTS), seed=SEED)
    with zipfile.ZipFile(path, "w") as archive:
        mesh = np.stack(np.meshgrid(*wake.axes), axis=-1)
        archive.writestr("MESH.dat", table("x y", mesh.reshape(-1, 2)))
        for k, snapshot in enumerate(wake.values, 1):
            snapshot[wake.mask | (rng.random(wake.shape) < 1e-3)] = np.nan
            archive.writestr(
                f"Res{k:05d}.dat", table("u v", snapshot.swapaxes(0, 1).reshape(-1, 2))
            )


def write_jet(path):
    """In mm/s, with y descending, and with particles that have no times."""
    piv = data.round_jet(range(JET_SNAPSHOTS), seed=SEED)
    ptv = data.round_jet_particles(range(2 * JET_SNAPSHOTS), seed=SEED)
    x, y = np.meshgrid(piv.axes[0], piv.axes[1][::-1])
    u, v = 1e3 * piv.values[:, :, ::-1].transpose(3, 0, 2, 1).copy()
    columns = dict(zip("XYUV", [*ptv.points.T, *1e3 * ptv.values.T], strict=True))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("PIV/piv_JET.npz", arrays(X=x, Y=y, U=u, V=v))
        archive.writestr("PTV/ptv_JET.npz", arrays(**columns))


def fill_cache():
    """Put both in the cache, which must be a scratch one, and convert them."""
    folder = data.cache_folder()
    assert not any(folder.iterdir()), "stand-ins must never replace real measurements"
    write_wake(folder / "cylinder_wake.zip")
    write_jet(folder / "round_jet.zip")
    data.cylinder_wake(0, source="measured")
    data.round_jet(0, source="measured")
