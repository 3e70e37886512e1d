# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 0. Start here
#
# Seed a flow with particles, light them, and photograph them twice in quick succession. There are two ways
# to turn those pictures into velocities.
#
# - **Particle image velocimetry (PIV)** cuts the pictures into small windows and finds the mean shift in
#   each. The vectors lie on a fixed **grid**.
# - **Particle tracking velocimetry (PTV)** follows each particle. It resolves finer detail and works well in
#   3D, but its vectors are **scattered**, at new places in every snapshot.
#
# On a grid, a time average is one line of NumPy. **How do you average, differentiate or decompose a flow that
# is never measured twice at the same point?** This course builds the classical tools on grids, and then
# carries each of them over to scattered data.
#
# In this lesson you will meet the two flows of the course, learn how its tasks work, and see what a
# shortage of particles does. **Time:** about 20 minutes.
#
# Click a cell and press **Shift + Enter** to run it. Go from top to bottom.

# %%
import numpy as np
from scipy.interpolate import griddata

from course import check
from utils import data, plots

SOURCE = "simulated"  # "measured" downloads the lecture's own measurements

# %% [markdown]
# Both flows are **simulated** by default. They have the size and the defects of real measurements, need no
# download, and come with something that no experiment has: the true answer. The `SOURCE` setting swaps in the
# measurements of the von Karman Institute lecture that this course follows ("the lecture" from now on). The
# numbers in the text are always those of the simulation.
#
# ## 1. A cylinder wake
#
# Air flows from left to right at 12 m/s past a cylinder 5 mm across, which sheds vortices from each side in
# turn. The camera takes 3000 snapshots a second, and we imitate PTV by reading each at 2000 random points. The
# velocity is $u$ along $x$ and $v$ along $y$. Press ▶, or drag the slider.

# %%
wake_piv = data.cylinder_wake(range(14), source=SOURCE)
wake_ptv = data.sample_particles(wake_piv, n_particles=2000, seed=0)


def show_wake(frame: int) -> plots.Plot:
    particles = wake_ptv.select(frame)
    panels = {
        "PIV": wake_piv.values[frame, ..., 1],
        "PTV": (particles.points, particles.values[:, 1]),
    }
    return plots.maps(wake_piv, panels, "v (m/s)", signed=True, limits=(-7, 7))


plots.animate(show_wake, n_frames=14)

# %% [markdown]
# Red fluid moves up and blue fluid down, and the grey patch is the cylinder. The pattern travels downstream,
# and repeats after six or seven snapshots. The record is *time-resolved*: each snapshot resembles the last,
# which is what spectra and modal decompositions need. On the right the pattern is just as clear, but the dots
# are somewhere else each time.
#
# The two kinds of data live in two containers, which the whole course uses.

# %%
print(wake_piv)
print("  values", wake_piv.values.shape, "= (time, x, y, component)")
print(wake_ptv)
print("  points", wake_ptv.points.shape, "= (vector, coordinate)")
print("  values", wake_ptv.values.shape, "= (vector, component)")

# %% [markdown]
# A `GriddedField` is one block of numbers. A `ScatteredField` is a table with a row for each vector, and the
# rows that share a time form a snapshot.
#
# ## 2. A round jet
#
# Water leaves a 50 mm nozzle and mixes with the water around it. Here the camera takes only 16 snapshots a
# second, but it takes 10,000 of them. This is a record for *statistics*.

# %%
jet_piv = data.round_jet(range(14), source=SOURCE)
jet_ptv = data.round_jet_particles(range(14), source=SOURCE)
shares = np.array_split(np.arange(len(jet_ptv.points)), 14)  # for particles that have no times
scale = tuple(np.nanpercentile(jet_piv.values[..., 0], [1, 99]))


def show_jet(frame: int) -> plots.Plot:
    particles = jet_ptv.take(shares[frame]) if jet_ptv.times is None else jet_ptv.select(frame)
    panels = {
        "PIV": jet_piv.values[frame, ..., 0],
        "PTV": (particles.points, particles.values[:, 0]),
    }
    return plots.maps(jet_piv, panels, f"u ({jet_piv.units.velocity})", limits=scale)


plots.animate(show_jet, n_frames=14)


# %% [markdown]
# The fast core runs from left to right, between two ragged shear layers. Neither measurement is complete. The
# grey squares are vectors that PIV failed to find, which are stored as NaN and are commonest at the edges.
# PTV has only about 150 particles a snapshot: too few to draw one snapshot, yet 1.5 million over the record.
#
# ## 3. How tasks work
#
# A task is a function for you to finish. The cell after it tries your function on several inputs, and
# answers in one of three ways:
#
# | | Meaning |
# |---|---|
# | ○ | Not attempted yet. The rest of the lesson still runs, so you can come back later. |
# | ✗ | Wrong. The message names the likely mistake. |
# | ✓ | Right. Any correct method passes, except calling the course's own library, `utils`. |
#
# After editing a function, run its cell again before you run the check.
#
# Here is the first. If $n_p$ particles share a box of area or volume $V$ in $d$ dimensions, each has
# $V/n_p$ to itself, and the mean distance between them is about
#
# $$\ell = \left(\frac{V}{n_p}\right)^{1/d}.$$
#
# ### Task 0.1: the particle spacing
#
# Try a wrong answer too, such as a square root whatever the dimension, to see what the check says.
#
# <details><summary>Hint 1</summary>
#
# `np.prod(sides)` is the area or the volume, and `len(sides)` is the dimension.
# </details>
# <details><summary>Hint 2</summary>
#
# The $d$-th root of `a` is `a ** (1 / d)`. Remember to `return` the result.
# </details>

# %%
def particle_spacing(n_particles: int, sides: np.ndarray) -> float:
    """The mean distance between particles in a box. `sides` holds its 2 or 3 side lengths."""
    # Divide the box among the particles, then turn that share into a length.
    raise NotImplementedError("replace this line with your code")


# %% tags=["check"]
check("0.1", particle_spacing)

# %% [markdown]
# ## 4. Explore and break: how many particles are enough?
#
# The obvious way to handle scattered vectors is to join them into triangles and interpolate linearly onto a
# grid. Below we do that to the simulated wake, and compare with its true velocity.
#
# **Predict first.** The window is 60 by 25 mm, and the pattern repeats every 22 mm. At how many particles
# will you stop recognising it?

# %%
wake = data.WakeModel(seed=0)
frame = wake.grid(0)
truth = wake.velocity(frame.points, times=[0.0])[0, :, 1]


def show_seeding(n_particles: int) -> plots.Plot:
    particles = wake.particles(0, n_particles)
    estimate = griddata(particles.points, particles.values[:, 1], frame.points, method="linear")
    spacing = np.sqrt(np.prod(frame.upper - frame.lower) / n_particles)
    panels = {"truth": truth, f"interpolated, particles {spacing:.1f} mm apart": estimate}
    return plots.maps(frame, panels, "v (m/s)", signed=True, limits=(-7, 7))


plots.explore(
    show_seeding,
    n_particles=plots.slider("particles", [15, 30, 60, 150, 400, 1000, 4000], start=150),
)

# %% [markdown]
# <details><summary>What you should see</summary>
#
# The pattern survives down to about 60 particles, 5 mm apart, which is four or five to a wavelength. At 15
# it is gone. Grey appears along the edges too, where there is no triangle to interpolate in.
# </details>
#
# Long before the pattern disappears, it fades. A straight line between two particles always cuts off the
# peak between them, so interpolation loses energy. Here is how much, over 30 snapshots.

# %%
for n_particles in (4000, 400, 150, 60):
    kept = []
    for k in range(0, 300, 10):
        particles = wake.particles(k, n_particles)
        estimate = griddata(particles.points, particles.values[:, 1], frame.points)
        exact = wake.velocity(frame.points, particles.snapshot_times)[0, :, 1]
        compared = np.isfinite(estimate) & (frame.points[:, 0] > 5)  # behind the cylinder
        kept.append(np.sum(estimate[compared] ** 2) / np.sum(exact[compared] ** 2))
    print(f"{n_particles:4d} particles keep {np.mean(kept):.0%} of the energy in v")

# %% [markdown]
# At 150 particles, a realistic number for tracking, the picture looks fair and yet about a third of the energy
# is missing. Every Reynolds stress and every modal amplitude computed from it would be too low. This is
# why the course fits smooth functions to the particles instead, and uses what all the snapshots have in
# common.
#
# ## 5. The map
#
# | Lesson | Question | Builds on |
# |---|---|---|
# | [1. Random processes](01_random_processes.ipynb) | What is an average, and when has it converged? | |
# | [2. Spectra and coherence](02_spectra_and_coherence.ipynb) | Which frequencies do two probes share? | 1 |
# | [3. Gridded statistics](03_gridded_statistics.ipynb) | How strong is the turbulence, and of what shape? | 1 |
# | [4. RBF regression](04_rbf_regression.ipynb) | How do particles become a smooth field? | |
# | [5. Binless statistics](05_binless_statistics.ipynb) | Can particles give the results of lesson 3? | 3, 4 |
# | [6. Meshless POD](06_meshless_pod.ipynb) | Which patterns hold the energy? | 4 |
# | [7. Constrained RBF](07_constrained_rbf.ipynb) | Can physics stand in for missing particles? | 4 |
# | [8. Spectral POD](08_spectral_pod.ipynb) | Which pattern goes with each frequency? | 2, 6 |
# | [9. Multiscale POD](09_multiscale_pod.ipynb) | What if the flow changes during the record? | 2, 6 |
# | [10. DMD](10_dmd.ipynb) | What oscillates, what decays, and what comes next? | 6 |
# | [11. Your own data](11_your_own_data.ipynb) | What is in your measurement? | any |
#
# Each lesson runs on its own. For the shortest way to the meshless methods, take 4 and then 6.
#
# ## Summary
#
# - PIV gives a `GriddedField` and PTV a `ScatteredField`. Both come with noise and gaps.
# - The particle spacing limits the detail that one snapshot can hold.
# - Interpolating onto a grid loses energy well before the picture looks wrong.
#
# ## Questions
#
# 1. How many particles give a spacing of 1 mm in a sheet of 50 by 50 mm, and how many in a cube of side 50 mm?
# 2. The jet's particles are about 6 mm apart. Can its *mean* flow be known in finer detail than that?

# %% [markdown]
# ## Read next
#
# The course follows Mendez, Ratz and Rigutto, *Statistical Methods and Modal Decompositions for Gridded and
# Scattered Data*, von Karman Institute (2024). You do not need it at hand. If you read it too, keep the
# manual's page of errata, `course/errata.md`, beside you.
