# %% [markdown]
# # 3. Gridded statistics: what kind of turbulence is this?
#
# No two snapshots of a turbulent jet are alike, and a measured one is full of holes. Yet the jet spreads at
# the same rate every day. **What stays the same from one snapshot to the next, and what does it tell you
# about the eddies?**
#
# By the end you will be able to
#
# - compute the mean flow and the Reynolds stresses from PIV with missing vectors;
# - turn them into kinetic energy, intensity and anisotropy, and read Lumley's triangle;
# - measure how large the eddies are and how long they take to pass;
# - say which of your conclusions rest on the component that you did not measure.
#
# **Time:** about 75 minutes, with three tasks. You need covariance and the eigenvalues of a symmetric matrix.

# %%
from dataclasses import replace

import numpy as np

from course import check
from utils import data, plots, signals, turbulence

SOURCE = "simulated"  # "measured" downloads the lecture's PIV of a water jet

# %% [markdown]
# A water jet leaves a round nozzle 50 mm across, and flows along $x$. A light sheet through its axis, which
# is at $y = 69$ mm, gives $u$ and $v$ sixteen times a second. We take 5000 snapshots. The numbers quoted in
# the text are those of the simulated jet.

# %%
grid = data.round_jet(range(5000), source=SOURCE)

panels = {f"t = {grid.times[k]:g} s": grid.values[k, ..., 0] for k in (0, 16, 32, 48)}
plots.maps(grid, panels, f"u ({grid.units.velocity})")

# %% [markdown]
# A fast core lies between two *shear layers*, where the jet rubs against the still water and its edge
# wanders. The grey cells are vectors that PIV could not find. They are stored as NaN, and are commonest at the
# edges of the window, where the light is poor.
#
# ## 1. The mean and the Reynolds stresses
#
# Split the velocity into a mean and a fluctuation, $\mathbf{u} = \langle\mathbf{u}\rangle + \mathbf{u}'$.
# Strictly, $\langle\cdot\rangle$ is an average over many repeats of the experiment, and can depend on time.
# This jet runs steadily, so we take it to be stationary and ergodic (lesson 1), and average over time instead.
#
# Average the Navier–Stokes equations in the same way, and one new term appears:
#
# $$\rho\,\langle\mathbf{u}\rangle\cdot\nabla\langle\mathbf{u}\rangle
# = -\nabla\langle p\rangle + \mu\nabla^2\langle\mathbf{u}\rangle - \rho\,\nabla\cdot\mathbf{R},
# \qquad R_{ij} = \langle u_i'\,u_j'\rangle.$$
#
# Here $\rho$ is the density, $p$ the pressure and $\mu$ the viscosity. The *Reynolds stress tensor*
# $\mathbf{R}$ is the covariance matrix of the velocity's components at one point. It is all that the mean
# flow feels of the turbulence. From the $n$ valid vectors at that point,
#
# $$\langle\mathbf{u}\rangle = \frac{1}{n}\sum_k \mathbf{u}_k, \qquad
# \mathbf{R} = \frac{1}{n-1}\sum_k \mathbf{u}_k'\,\mathbf{u}_k'^{\,T}.$$
#
# A vector is valid only if *all* its components are. If each entry of $\mathbf{R}$ had its own samples, the
# matrix might not be the covariance of anything.
#
# ### Task 3.1: stresses with missing vectors
#
# <details><summary>Hint 1</summary>
#
# `np.isnan(series).any(axis=1)` marks the rows to drop. After that there is no NaN to think about.
# </details>
# <details><summary>Hint 2</summary>
#
# With the fluctuations as the rows of `f`, the sum of all the products is `f.T @ f`.
# </details>


# %%
def mean_and_stress(series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean velocity and the Reynolds stresses at one point.

    series (n_t, n_c), with NaN in any component of a missing vector.
    Returns the mean (n_c,) and the stresses (n_c, n_c).
    """
    # 1. Keep the rows in which every component is valid.
    # 2. Subtract their mean, and average the products with the divisor n - 1.
    # BEGIN SOLUTION
    valid = series[~np.isnan(series).any(axis=1)]
    mean = valid.mean(axis=0)
    fluctuations = valid - mean
    return mean, fluctuations.T @ fluctuations / (len(valid) - 1)
    # END SOLUTION


# %% tags=["check"]
check("3.1", mean_and_stress)

# %% [markdown]
# `gridded_statistics` does this at every point. If the snapshots are unevenly spaced, it also weights each by
# its share of the record. We divide all velocities by $U$, the largest mean speed.

# %%
stats = turbulence.gridded_statistics(grid)
U = np.nanmax(stats.mean[..., 0])
mean, stress = stats.mean / U, stats.stress / U**2

valid = 100 * stats.count / grid.n_snapshots
panels = {"streamwise mean": mean[..., 0], "lateral mean": mean[..., 1], "valid vectors": valid}
plots.maps(grid, panels, ["⟨u⟩ / U", "⟨v⟩ / U", "% of snapshots"], signed=[False, True, False])

# %% [markdown]
# The holes and the eddies are gone. The core narrows downstream as the shear layers thicken. The lateral mean
# is at most 2 % of $U$, and so looks noisier. In the shear layers it points away from the axis, as the jet widens.
# Further out it points inwards: the jet *entrains* the water round it. In the corners only a third of the vectors
# are valid, so each point needs its own $n$.

# %%
panels = {"⟨u′u′⟩": stress[..., 0, 0], "⟨v′v′⟩": stress[..., 1, 1], "⟨u′v′⟩": stress[..., 0, 1]}
plots.maps(grid, panels, "stress / U²", signed=True, limits=(-0.025, 0.025))

# %% [markdown]
# The stresses live in the shear layers, where $\langle u'u'\rangle$ is about twice $\langle v'v'\rangle$. The
# *shear stress* $\langle u'v'\rangle$ changes sign across the axis. Above it, fluid that moves up ($v' > 0$)
# comes from the core and is faster than its new surroundings ($u' > 0$). Below it, the fast fluid moves down.
# On both sides the eddies carry momentum outwards, and that is why the jet spreads.
#
# ## 2. How strong, and how one-sided?
#
# The full tensor is $3 \times 3$, and we never saw $w$, the velocity through the sheet. In a round jet without
# swirl, symmetry gives $\langle u'w'\rangle = \langle v'w'\rangle = 0$. On the axis it also gives
# $\langle w'w'\rangle = \langle v'v'\rangle$. We *assume* that this holds everywhere, and test it in section 5:
#
# $$\mathbf{R} = \begin{pmatrix} \langle u'u'\rangle & \langle u'v'\rangle & 0 \\
# \langle u'v'\rangle & \langle v'v'\rangle & 0 \\ 0 & 0 & \langle v'v'\rangle \end{pmatrix}.$$
#
# Its trace gives the strength of the turbulence, as the *turbulent kinetic energy* $k$ or the *intensity*:
#
# $$k = \tfrac12\operatorname{tr}\mathbf{R}, \qquad \mathrm{TI} = \frac{1}{U}\sqrt{\tfrac23 k}.$$
#
# Divide the strength out and what remains is shape. Turbulence with no preferred direction is *isotropic*, and
# has $\mathbf{R} = \tfrac23 k\,\mathbf{1}$, with $\mathbf{1}$ the identity. The *anisotropy tensor* is the
# departure from that, and its norm says how large the departure is:
#
# $$\mathbf{A} = \frac{\mathbf{R}}{2k} - \frac{\mathbf{1}}{3}, \qquad
# \lVert\mathbf{A}\rVert = \Big(\sum_{i,j} A_{ij}^2\Big)^{1/2}.$$
#
# ### Task 3.2: the anisotropy tensor
#
# <details><summary>Hint 1</summary>
#
# `np.trace` takes the *first* two axes unless you pass `axis1=-2, axis2=-1`.
# </details>
# <details><summary>Hint 2</summary>
#
# `trace[..., None, None]` divides each tensor by its own trace.
# </details>


# %%
def anisotropy(stress: np.ndarray) -> np.ndarray:
    """The anisotropy tensor of each Reynolds stress tensor.

    stress (..., 3, 3): one tensor, or any array of them. Returns the same shape.
    """
    # 1. Find the kinetic energy of each tensor.
    # 2. Scale the tensor by 2k, and remove its isotropic part.
    # BEGIN SOLUTION
    k = np.trace(stress, axis1=-2, axis2=-1) / 2
    return stress / (2 * k[..., None, None]) - np.eye(3) / 3
    # END SOLUTION


# %% tags=["check"]
check("3.2", anisotropy)

# %%
full = turbulence.axisymmetric(stress)  # (n_x, n_y, 3, 3), assuming ww = vv
k = turbulence.kinetic_energy(full)
intensity = turbulence.intensity(full, speed=1.0)  # the stresses are already divided by U²
norm = turbulence.anisotropy_norm(full)

panels = {"kinetic energy": k, "intensity": 100 * intensity, "anisotropy": norm}
plots.maps(grid, panels, ["k / U²", "TI (%)", "‖A‖"])

# %% tags=["nbval-check-output"]
probes = {"axis": (115, 69), "shear layer": (115, 96), "outside": (105, 118)}
for name, point in probes.items():
    nearest = np.linalg.norm(grid.points - point, axis=1).argmin()
    print(f"{name:12} TI = {intensity.flat[nearest]:3.0%}   ‖A‖ = {norm.flat[nearest]:.2f}")

# %% [markdown]
# The shear layers are both the most turbulent and the most anisotropic part of the flow: an intensity of 12 %
# and $\lVert\mathbf{A}\rVert \approx 0.3$, against 5 % and less than 0.1 on the axis. The mean shear feeds
# $u'$ first, and the other components get their energy second-hand. This is where turbulence models that use a
# single eddy viscosity have the most trouble.
#
# ## 3. Lumley's triangle
#
# The norm says how far from isotropic the turbulence is, but not in which way. Picture the cloud of all the
# vectors $\mathbf{u}'$ at one point. It is an ellipsoid, with its axes along the eigenvectors of $\mathbf{R}$:
# a ball, a rod, a disc, or something in between. The eigenvalues $\lambda_i$ of $\mathbf{A}$ give its shape.
# They sum to zero, so two numbers suffice, and it is usual to take the *invariants*
#
# $$\mathrm{II} = \lambda_1^2 + \lambda_1\lambda_2 + \lambda_2^2, \qquad
# \mathrm{III} = -\lambda_1\lambda_2\,(\lambda_1 + \lambda_2),$$
#
# which do not change if you turn the camera. No variance is negative, so no $\lambda_i$ is below $-1/3$. That
# confines every *realisable* state to a curved triangle in the (III, II) plane. Its corners are named by
# how many components fluctuate:
#
# | Place | Eigenvalues of $\mathbf{A}$ | The cloud is |
# |---|---|---|
# | corner 3C, at $(0, 0)$ | $0,\ 0,\ 0$ | a ball: isotropic |
# | corner 2C, at $(-1/108,\ 1/12)$ | $1/6,\ 1/6,\ -1/3$ | a flat, round disc |
# | corner 1C, at $(2/27,\ 1/3)$ | $2/3,\ -1/3,\ -1/3$ | a line |
# | right edge, 3C to 1C | one large, two equal | a rod ("axisymmetric expansion") |
# | left edge, 3C to 2C | one small, two equal | a lentil ("axisymmetric contraction") |
# | top edge, 2C to 1C | the smallest is $-1/3$ | a flat ellipse, as beside a wall |
#
# ### Task 3.3: the invariants
#
# <details><summary>Hint 1</summary>
#
# `np.linalg.eigvalsh` works on a whole array of symmetric matrices, and puts the eigenvalues on the last axis.
# </details>
# <details><summary>Hint 2</summary>
#
# Any two of the three will do, because the third is minus their sum. Pick them with `[..., 0]` and `[..., 1]`.
# </details>


# %%
def invariants(tensor: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coordinates of each anisotropy tensor in Lumley's triangle.

    tensor (..., 3, 3), symmetric and of zero trace. Returns II (...) and III (...).
    """
    # 1. Find the eigenvalues of each tensor.
    # 2. Combine two of them into II and III.
    # BEGIN SOLUTION
    eigenvalues = np.linalg.eigvalsh(tensor)
    first, second = eigenvalues[..., 0], eigenvalues[..., 1]
    return first**2 + first * second + second**2, -first * second * (first + second)
    # END SOLUTION


# %% tags=["check"]
check("3.3", invariants)

# %%
states = turbulence.invariants(full)
panels = {"every point of the grid": states, "the same, enlarged": states}
plots.lumley(panels, 100 * intensity, "TI (%)", top=[0.36, 0.1])

# %% [markdown]
# Here is the answer to our question. The points of the core, and those far outside the jet, gather at 3C: weak
# turbulence, and nearly isotropic. The others climb beside the right edge, the most intense highest. **The shear
# layers hold rod-like turbulence, with one dominant direction of fluctuation.** Even so they stay far from 1C:
# all three components matter everywhere.
#
# ### Explore
#
# **Predict first.** Move a probe from the axis out through the upper shear layer. How will the cloud of
# $(u', v')$ change in size, shape and tilt? In the lower shear layer, which will differ: the cloud, the point
# in the triangle, or both?


# %%
def show_probe(x: float, y: float) -> plots.Plot:
    i, j = np.abs(grid.axes[0] - x).argmin(), np.abs(grid.axes[1] - y).argmin()
    cloud = grid.values[:, i, j] / U - mean[i, j]
    return plots.probe_state(grid, k, "k / U²", (x, y), cloud, turbulence.invariants(full[i, j]))


plots.explore(
    show_probe,
    x=plots.slider("x (mm)", range(95, 140, 10), start=115),
    y=plots.slider("y (mm)", range(21, 120, 3), start=69),
)

# %% [markdown]
# <details><summary>What you should see</summary>
#
# On the axis the cloud is small and nearly round. Near $y = 96$ mm it is three times as long, and leans
# upwards because $\langle u'v'\rangle > 0$; the point has climbed the triangle. Further out both return towards
# where they began. Near $y = 42$ mm the cloud leans the other way, but the point is in much the same place: a
# mirror image has the same eigenvalues.
# </details>
#
# ## 4. How large are the eddies, and how quickly do they pass?
#
# $\mathbf{R}$ compares components at one point, and knows nothing of size. For that, compare two points:
#
# $$C_{ij}(\mathbf{x}, \mathbf{x}') = \langle u_i'(\mathbf{x})\,u_j'(\mathbf{x}')\rangle, \qquad
# C(\mathbf{x}, \mathbf{x}') = \langle\mathbf{u}'(\mathbf{x})\cdot\mathbf{u}'(\mathbf{x}')\rangle.$$
#
# The first is the *vector* spatial covariance, and is $\mathbf{R}$ where the points coincide. The second, its
# trace, is the *scalar* one. We hold $\mathbf{x}$ at a probe in the shear layer, and map over $\mathbf{x}'$.

# %%
probe = (105, 96)
covariance = turbulence.spatial_covariance(grid, probe, vector=True) / U**2

panels = {
    "u′ with u′": covariance[..., 0, 0],
    "u′ with v′": covariance[..., 0, 1],
    "scalar": turbulence.spatial_covariance(grid, probe) / U**2,
}
plots.maps(grid, panels, "covariance / U²", signed=True, marks={"": probe})

# %% [markdown]
# The red patch is the footprint of a typical eddy: what the flow nearby does, on average, when the probe sees
# a gust. It is longer along the jet than across it, and the lower shear layer knows nothing of it. The middle
# panel has the same footprint, with the strength of the shear stress.
#
# To get one number, divide by the two standard deviations so that the curve starts at 1, and take the area
# under it up to its first zero. That is the *integral length*. The same area under the correlation against
# time lag, $\langle\mathbf{u}'(t)\cdot\mathbf{u}'(t+\tau)\rangle / \langle\lVert\mathbf{u}'\rVert^2\rangle$, is
# the *integral time* $\Theta$.

# %% tags=["nbval-check-output"]
along = turbulence.integral_length_scale(grid, probe, along="+x", component=0)
across = turbulence.integral_length_scale(grid, probe, along="-y", component=0)

lagged = signals.cross_covariance(grid.probe(probe), fs=16.0)  # u with u, and v with v
ahead = lagged.lags >= 0
lags, memory = lagged.lags[ahead], lagged.values[ahead].sum(axis=1)
theta = signals.integral_scale(memory, lags)

print(f"integral length of u: {along:.0f} mm along the jet, {across:.0f} mm across it")
print(f"integral time: {theta:.2f} s")

# %% [markdown]
# We can also compare two whole snapshots, by averaging over the domain $\Omega$ instead of over time. This is
# the *temporal covariance*:
#
# $$K(t, t') = \frac{1}{\lvert\Omega\rvert}\int_\Omega \mathbf{u}'(\mathbf{x}, t)\cdot\mathbf{u}'(\mathbf{x}, t')\,d\mathbf{x}.$$

# %%
K = turbulence.temporal_covariance(grid.select(range(500))) / U**2

plots.memory(lags[:17], memory[:17] / memory[0], grid.times[:64], K[:64, :64], "K / U²")

# %% [markdown]
# On the left, the probe forgets within four snapshots. Its integral time, 0.12 s, is about the time that the
# stream in the shear layer, 0.1 m/s, takes to cover the integral length of 13 mm: the probe forgets mainly because
# eddies are carried past it. On the right are the first four seconds of $K$. The diagonal is each snapshot's
# mean square fluctuation, and the narrow band round it is the same short memory. The patches further out are
# chance likenesses between snapshots, and would average to zero along each diagonal of a long record. The
# eigenvectors of $C$ and $K$ are the modes of lesson 6.
#
# ## 5. Break it
#
# A measurement cannot tell us when we are wrong. So here we use the simulated jet whatever `SOURCE` says,
# because its true statistics are known, $\langle w'w'\rangle$ included.
#
# ### Missing is not zero
#
# Many PIV programs write a missing vector as $(0, 0)$. Suppose that nobody noticed.

# %%
jet = data.JetModel(seed=0)
piv = jet.grid(range(2000))
careful = turbulence.gridded_statistics(piv)
careless = turbulence.gridded_statistics(replace(piv, values=np.nan_to_num(piv.values)))

x, y = jet.axes
line = np.column_stack([np.full_like(y, x[3]), y])  # across the jet, near the left edge
speed, results = jet.exit_speed, {"left out": careful, "taken as zero": careless}

fig, (left, right) = plots.figure(1, 2)
curves = {name: s.mean[3, :, 0] / speed for name, s in results.items()}
truth = {"truth": jet.mean(line)[:, 0] / speed}
plots.lines(y, curves, reference=truth, ax=left, xlabel="y (mm)", ylabel="⟨u⟩ / U")
curves = {name: s.stress[3, :, 0, 0] / speed**2 for name, s in results.items()}
truth = {"truth": jet.stress(line)[:, 0, 0] / speed**2}
plots.lines(y, curves, reference=truth, ax=right, xlabel="y (mm)", ylabel="⟨u′u′⟩ / U²")

# %% [markdown]
# On this line one vector in eight is missing in the core. Counted as zeros, they lower the mean by an eighth,
# which you might overlook. But each is also a "fluctuation" as large as $U$ itself. A share $q$ of them
# adds $q(1-q)\langle u\rangle^2$ to the variance, and the calm core now has over four times the true peak
# of the shear layers. **Second moments are far less forgiving than means.**
#
# ### The component that we never measured
#
# Now test $\langle w'w'\rangle = \langle v'v'\rangle$. We apply it to the *true* stresses in the plane, so that
# sampling noise plays no part.

# %% tags=["nbval-check-output"]
true = jet.stress(piv.points)
assumed = turbulence.axisymmetric(true[:, :2, :2])

peak = turbulence.kinetic_energy(true).argmax()  # in the middle of a shear layer
print(f"true ww / vv: {true[peak, 2, 2] / true[peak, 1, 1]:.1f}")
for name, measure in {"k": turbulence.kinetic_energy, "‖A‖": turbulence.anisotropy_norm}.items():
    print(f"error of {name}: {measure(assumed[peak]) / measure(true[peak]) - 1:+.0%}")

# %%
panels = {"assuming ww = vv": turbulence.invariants(assumed), "truth": turbulence.invariants(true)}
plots.lumley(panels, 100 * turbulence.intensity(true, speed), "true TI (%)", top=0.1)

# %% [markdown]
# In the simulated shear layer $\langle w'w'\rangle$ is 1.5 times
# $\langle v'v'\rangle$. The assumption takes 11 % off $k$ and adds 20 % to $\lVert\mathbf{A}\rVert$. Worse, it also changes the *kind*
# of turbulence: the true states climb near the middle of the triangle, with three clearly different
# eigenvalues, and not beside the edge of rods.
#
# The reason is that a rod has two equal axes, and we *made* two of the normal stresses equal. Only the shear
# stress keeps our points off the edge. So the answer of section 3 needs a caveat. That the shear layers are
# anisotropic, with $u'$ the strongest component in the plane, was measured. **That they are rods was largely
# assumed.** More snapshots cannot cure that; a second camera can.
#
# ## Summary
#
# - The Reynolds stresses are the covariance of the velocity at a point. Use complete vectors only, and count
#   them point by point.
# - Their trace gives the strength of the turbulence, and the anisotropy tensor its shape, which Lumley's
#   triangle maps.
# - Sizes and durations need two points or two times.
# - With planar PIV, $k$ and the anisotropy rest on an assumption about $w$. State it with the result.
#
# ## Questions
#
# 1. Your PIV adds independent noise of the same variance to $u$ and to $v$. Which stresses change, and which
#    way do the points move in the triangle?
# 2. A colleague sets $\langle w'w'\rangle = 0$, "to assume nothing". Where do all their points fall?
# 3. Leaving NaN out gave the right answer here. When would it not?

# %% [markdown] tags=["answer"]
# ### Answers
#
# 1. The noise variance adds to $\langle u'u'\rangle$ and $\langle v'v'\rangle$, and through our assumption to
#    $\langle w'w'\rangle$. The shear stress is unchanged. So $k$ grows and the points slide towards 3C, most of all
#    where the turbulence is weak. Isotropy outside a measured jet may be only the isotropy of the noise.
# 2. One eigenvalue of $\mathbf{A}$ is then $-1/3$, so every point lies on the top edge, whatever the flow. It is
#    the strongest assumption of all.
# 3. When the chance of losing a vector depends on the velocity. If fast particles leave the light sheet, the
#    valid vectors are the slower ones, and both the mean and the stresses are biased. In the simulation the losses
#    depend on position alone.

# %% [markdown]
# ## Read next
#
# - Lesson 5 finds all these statistics again from scattered particles, with no grid.
# - `utils/turbulence/gridded.py`, `stresses.py` and `covariance.py` hold what you used here.
# - Pope, *Turbulent Flows* (2000), on the round jet and on anisotropy; Emory and Iaccarino (2014), on ways to
#   draw it.
# - Mendez, Ratz and Rigutto, *Statistical Methods and Modal Decompositions for Gridded and Scattered Data*,
#   von Karman Institute (2024). This lesson is their exercise 3.
