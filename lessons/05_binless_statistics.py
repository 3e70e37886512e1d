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
# # 5. Binless statistics: averages of particles that never come back
#
# A mean is an average of many measurements *at one point*. In particle tracking no point is ever measured
# twice. **How do you get a mean flow and Reynolds stresses from vectors that are all in different places?**
#
# By the end you will be able to
#
# - average particles in bins, and predict the error that a bin's size causes;
# - get the mean and the stresses as smooth fields, from two regressions of all the particles at once;
# - spend particles and bases where the flow needs them;
# - recognise stresses that are too large, or impossible.
#
# **Time:** about 90 minutes, with three tasks. It builds on the Reynolds stresses of lesson 3 and the RBF
# regression of lesson 4, and recalls both as it goes.

# %%
import numpy as np
from scipy.linalg import cho_factor, cho_solve

from course import check
from utils import data, plots, rbf, turbulence

SOURCE = "simulated"  # "measured" downloads the lecture's PTV and PIV of a water jet

# %% [markdown]
# The flow is the round water jet of lesson 3, with its axis along $y = 69$ mm. Tracking finds about 150 particles
# a snapshot, and we take half of the record. PIV of the same jet gives us something to compare with, and the
# jet's speed $U$. The numbers quoted in the text are those of the simulated jet.

# %%
half = range(5000) if SOURCE == "simulated" else range(500)  # the measurement comes in 1000 shares
ptv = data.round_jet_particles(half, source=SOURCE).crop(x=(90, 140), y=(20, 120))

piv = turbulence.gridded_statistics(data.round_jet(range(3000), source=SOURCE))
grid, U = piv.mean_field, np.nanmax(piv.mean[..., 0])  # we draw everything on PIV's grid

panels = {f"{n:,} vectors": (ptv.points[:n], ptv.values[:n, 0] / U) for n in (150, 1500, 15000)}
plots.maps(grid, panels, "u / U")


# %% [markdown]
# One snapshot's worth of vectors, on the left, barely shows that there is a jet. Pile up a hundred and the mean flow
# emerges, speckled by turbulence. The pile of all the vectors, whatever their time, is the *ensemble*. Ours has
# 750,000 of them. They thin out towards the edges of the window, where the light is poor.
#
# ## 1. Bins
#
# The traditional answer is to treat "nearby" as "here". Draw a square *bin* of side $\Delta$ round a point
# $\mathbf{x}_c$, and average the $n$ vectors in it:
#
# $$\langle\mathbf{u}\rangle(\mathbf{x}_c) \approx \frac{1}{n}\sum_{p\,\in\,\text{bin}} \mathbf{u}_p.$$
#
# Their covariance estimates the Reynolds stresses $R_{ij} = \langle u_i' u_j'\rangle$, where
# $\mathbf{u}' = \mathbf{u} - \langle\mathbf{u}\rangle$. Bins may overlap, so their size need not be their spacing.
#
# ### Task 5.1: the mean in each bin
#
# <details><summary>Hint 1</summary>
#
# A particle is in a bin if *every* one of its coordinates is within `size / 2` of the centre's.
# </details>
# <details><summary>Hint 2</summary>
#
# Start from `np.full((n_bins, n_c), np.nan)`, loop over the centres, and fill the rows that have particles.
# </details>

# %%
def bin_means(
    points: np.ndarray, values: np.ndarray, centres: np.ndarray, size: float
) -> np.ndarray:
    """The mean of the vectors in a square, or a cube, of side `size` round each centre.

    points (n_p, d), values (n_p, n_c), centres (n_bins, d).
    Returns (n_bins, n_c), with NaN for a bin that is empty.
    """
    # 1. Find which particles lie in each bin.
    # 2. Average their vectors, if there are any.
    raise NotImplementedError("replace this line with your code")


# %% tags=["check"]
check("5.1", bin_means)

# %% [markdown]
# That is a *top-hat* bin: a particle counts fully or not at all. Two refinements are common. A *Gaussian* bin
# gives the particles less weight the further they are from the centre; ours falls to one half at $\Delta/2$. A
# *polynomial* bin fits a quadratic in $x$ and $y$ to its vectors, reads the mean at the centre, and measures each
# fluctuation from the quadratic. Here is $\langle u'u'\rangle$ from all three, with $\Delta = 6$ mm.

# %%
METHODS = ["top-hat", "gaussian", "polynomial"]
binned = {m: turbulence.binned_statistics(ptv, grid.axes, 6.0, method=m) for m in METHODS}

panels = {name: s.stress[..., 0, 0] / U**2 for name, s in (binned | {"PIV": piv}).items()}
plots.maps(grid, panels, "⟨u′u′⟩ / U²")


# %% [markdown]
# All four show the two shear layers, where the jet rubs against the still water. But from the very same particles
# the first two find far more turbulence than PIV does, up to nearly twice as much. Only the polynomial agrees with it.
# Section 6 explains why. And any bin gives only a table of numbers, which must be differenced to get a gradient.
#
# ## 2. One regression for the whole ensemble
#
# In lesson 4 we wrote a snapshot as a sum of $n_b$ Gaussians, $\mathbf{u}_k \approx \boldsymbol{\Gamma}_k\mathbf{w}_k$.
# The design matrix $\boldsymbol{\Gamma}_k$ holds each Gaussian at each particle of snapshot $k$. The field is linear in
# its weights, so the mean field has the mean weights. That suggests the *mean of the regressions*:
#
# $$\langle\mathbf{w}\rangle \approx \frac{1}{n_t}\sum_k
# \left(\boldsymbol{\Gamma}_k^T\boldsymbol{\Gamma}_k + \alpha\mathbf{1}\right)^{-1}\boldsymbol{\Gamma}_k^T\mathbf{u}_k,$$
#
# where $\alpha$ is the ridge and $\mathbf{1}$ the identity. It needs every snapshot to be fitted well, and 150
# particles cannot do that. So swap the order. Add up the equations first and solve once, in the *regression of the
# ensemble*:
#
# $$\Big(\sum_k \boldsymbol{\Gamma}_k^T\boldsymbol{\Gamma}_k + \alpha\mathbf{1}\Big)\langle\mathbf{w}\rangle
# = \sum_k \boldsymbol{\Gamma}_k^T\mathbf{u}_k.$$
#
# This is the least-squares fit of all the particles at once. The number that is nearest to many samples, in the
# least-squares sense, is their mean. So the fit goes through the middle of the speckle, and the turbulence is its
# residual. The sums also save memory: the ensemble's design matrix, for 750,000 particles and 3000 bases, would
# take 18 GB, while the sum of the $\boldsymbol{\Gamma}_k^T\boldsymbol{\Gamma}_k$ takes 72 MB.
#
# ### Task 5.2: the regression of the ensemble
#
# <details><summary>Hint 1</summary>
#
# Keep two running totals, of shapes `(n_b, n_b)` and `(n_b, n_c)`, and loop over `zip(designs, values)`.
# </details>
# <details><summary>Hint 2</summary>
#
# The ridge goes in once. `np.linalg.solve` handles all the components together.
# </details>

# %%
def ensemble_weights(
    designs: list[np.ndarray], values: list[np.ndarray], alpha: float
) -> np.ndarray:
    """The weights of the mean flow, from one regression of all the snapshots.

    designs[k] (n_k, n_b) and values[k] (n_k, n_c) belong to snapshot k. Returns (n_b, n_c).
    """
    # 1. Add up ΓᵀΓ and Γᵀu over the snapshots.
    # 2. Add the ridge, and solve.
    raise NotImplementedError("replace this line with your code")


# %% tags=["check"]
check("5.2", ensemble_weights)

# %% [markdown]
# ## 3. Spend the effort in the shear layers
#
# The error of a mean is the r.m.s. fluctuation over $\sqrt{n}$. So where the flow is calm a few particles do as well
# as many do in a shear layer, and we can *prune* the rest to save time. We draw three regions, and keep 40 % of the
# core, all of the shear layers and 60 % of the outside. The same regions *refine* the basis: one Gaussian for every
# 3000 particles everywhere, and a second level of one for every 1500 in the shear layers.

# %%
core = rbf.Polygon([[90, 53], [140, 57], [140, 81], [90, 85]])
whole_jet = rbf.Polygon([[90, 33], [140, 27], [140, 111], [90, 105]])
shear_layers = whole_jet.without(core)
kept = turbulence.prune(ptv, [core, shear_layers, None], [0.4, 1.0, 0.6])

basis = rbf.clustered_basis(
    rbf.Box([90, 20], [140, 120]),
    kept.points,
    [3000, 1500],
    regions=[None, shear_layers],
    overlap=0.9,
    radius_limits=(6, 40),
)

shown = kept.points[::20]  # one in twenty is enough to draw
regions = {
    "core": shown[core.contains(shown)],
    "shear layers": shown[shear_layers.contains(shown)],
    "outside": shown[~whole_jet.contains(shown)],
}
print(f"{len(kept.points):,} of {len(ptv.points):,} vectors kept, {len(basis)} bases")
plots.particle_regions(grid, regions, basis.centres)

# %% [markdown]
# Both particles and bases now crowd into the shear layers. Pruning is at random within each region and never looks at
# a velocity, so it adds noise but no bias.
#
# `binless_statistics` solves the equations of task 5.2, with one refinement. Its ridge acts on the field's curvature
# rather than on the weights, and the data set its strength: it fits half of the record, predicts the other half, and
# keeps the strength that predicts best.

# %%
stats = turbulence.binless_statistics(kept, basis)

fine = stats.mean.on_grid([np.linspace(90, 140, 101), np.linspace(20, 120, 201)])
mean = fine.values[0] / U
shear = stats.mean.gradient(fine.points)[:, 0, 1] * fine.units.length_factor * 50 / U  # D = 50 mm

panels = {"streamwise mean": mean[..., 0], "lateral mean": mean[..., 1], "mean shear": shear}
plots.maps(fine, panels, ["⟨u⟩ / U", "⟨v⟩ / U", "∂⟨u⟩/∂y × D / U"], signed=[False, True, True])


# %% [markdown]
# The mean is a function, which we have drawn here every 0.5 mm, with its exact derivative. It shows the jet of lesson 3:
# a narrowing core, outward flow in the shear layers, and water drawn in from outside. The blotches in the lateral mean are
# sampling noise, of a few thousandths of $U$. The shear, scaled by the nozzle's diameter $D$, is strongest upstream, where
# the layers are thinnest.
#
# ## 4. The stresses are a mean too
#
# We now know the mean at every particle's own position, so we can give each its own fluctuation,
# $\mathbf{u}'_p = \mathbf{u}_p - \langle\mathbf{u}\rangle(\mathbf{x}_p)$. The products $u'_p u'_p$, $u'_p v'_p$ and
# $v'_p v'_p$ are three more scattered quantities, and their means are the Reynolds stresses. So regress them in the
# same way. The particles have not moved and nor have the bases, so the matrix is the same, and its factorisation can be
# used again. That would not be true on a new basis.
#
# ### Task 5.3: the weights of the stresses
#
# <details><summary>Hint 1</summary>
#
# First solve for the mean's weights. `design @ weights` is then the mean at each particle.
# </details>
# <details><summary>Hint 2</summary>
#
# `np.column_stack([u * u, u * v, v * v])` takes the place of `values` in a second solve. To factorise only
# once, call `cho_factor(matrix)`, then `cho_solve(factor, right_side)` twice.
# </details>

# %%
def stress_weights(design: np.ndarray, values: np.ndarray, alpha: float) -> np.ndarray:
    """The weights of the Reynolds stresses. Both regressions use the ridge `alpha`.

    design (n_p, n_b) and values (n_p, 2) hold the whole ensemble.
    Returns (n_b, 3), with the columns ⟨u'u'⟩, ⟨u'v'⟩ and ⟨v'v'⟩.
    """
    # 1. Regress the velocities, and subtract that mean from each particle.
    # 2. Regress the products of the fluctuations, with the same matrix.
    raise NotImplementedError("replace this line with your code")


# %% tags=["check"]
check("5.3", stress_weights)

# %%
stress = stats.on_grid(grid.axes).stress / U**2

panels = {"⟨u′u′⟩": stress[..., 0, 0], "⟨v′v′⟩": stress[..., 1, 1], "⟨u′v′⟩": stress[..., 0, 1]}
plots.maps(grid, panels, "stress / U²", signed=True, limits=(-0.025, 0.025))

# %% [markdown]
# These are the stresses that PIV gave in lesson 3: $\langle u'u'\rangle$ peaks near $0.024\,U^2$, at twice
# $\langle v'v'\rangle$, and the shear stress changes sign across the axis.
#
# There is one catch. A variance from a bin cannot be negative, but a regression does not know that it is fitting a
# variance. Beside a strong peak it can undershoot, and give a tensor that no flow could have. The library clips nothing:
# `realisable` finds such points, and we leave them out. With this many particles the simulated jet has none, but you will see
# one in section 6.

# %%
possible = turbulence.realisable(stress)
print(f"{np.sum(~possible)} of {possible.size} grid points have impossible stresses")

# Both assume ww = vv, as lesson 3 did.
full = turbulence.axisymmetric(np.where(possible[..., None, None], stress, np.nan))
full_piv = turbulence.axisymmetric(piv.stress / U**2)

intensity = 100 * turbulence.intensity(full, speed=1.0)  # the stresses are already divided by U²
panels = {
    "kinetic energy": turbulence.kinetic_energy(full),
    "intensity": intensity,
    "anisotropy": turbulence.anisotropy_norm(full),
}
plots.maps(grid, panels, ["k / U²", "TI (%)", "‖A‖"], limits=[None, None, (0, 0.5)])

# %%
panels = {"particles, binless": turbulence.invariants(full), "PIV": turbulence.invariants(full_piv)}
plots.lumley(panels, intensity, "TI (%)", top=0.12)

# %% [markdown]
# The kinetic energy $k$ is half the trace of $\mathbf{R}$, and the intensity $\sqrt{2k/3}/U$ reaches 12 % in the shear
# layers. The norm of the anisotropy $\mathbf{A} = \mathbf{R}/2k - \mathbf{1}/3$ is about 0.3 there, and small in the core.
# Lumley's triangle, coloured in both panels by the particles' intensity, gives the same verdict as PIV: **nearly isotropic turbulence in the core (3C), and rod-like turbulence
# in the shear layers (the right edge)**, with lesson 3's caveat that assuming $\langle w'w'\rangle = \langle v'v'\rangle$
# favours rods.
#
# Notice that the map of anisotropy is blotchy where that of $k$ looks clean. $\mathbf{A}$ divides by $k$, so where the turbulence
# is weak a tiny error in the stresses is a large one in the anisotropy. That is also why a few dark points stray near 3C.
#
# ## 5. Which method is best?
#
# Only a known truth can say, so from here on we use the simulated jet whatever `SOURCE` says. We take 1000 snapshots, and
# look along one line across the jet.
#
# ### Explore
#
# **Predict first.** As a top-hat bin grows from 1 mm to 16 mm, which goes wrong first, the mean or the stress? Does the
# stress come out too high or too low? And which kind of bin can you make largest?

# %%
jet = data.JetModel(seed=0)
particles, speed = jet.particles(range(1000)), jet.exit_speed
y = jet.axes[1]
line = np.column_stack([np.full_like(y, 115.0), y])
true_u, true_uu = jet.mean(line)[:, 0] / speed, jet.stress(line)[:, 0, 0] / speed**2


def profiles(results: dict[str, turbulence.GriddedStatistics]) -> plots.Plot:
    """The mean and the stress along the first line of each result, beside the truth."""
    fig, (left, right) = plots.figure(1, 2)
    u = {name: s.mean[0, :, 0] / speed for name, s in results.items()}
    uu = {name: s.stress[0, :, 0, 0] / speed**2 for name, s in results.items()}
    plots.lines(y, u, reference={"truth": true_u}, ax=left, xlabel="y (mm)", ylabel="⟨u⟩ / U")
    plots.lines(
        y, uu, reference={"truth": true_uu}, ax=right, xlabel="y (mm)", ylabel="⟨u′u′⟩ / U²"
    )
    return fig


def show_bins(method: str, size: float) -> plots.Plot:
    bins = turbulence.binned_statistics(particles, ([115, 116], y), size, method=method)
    return profiles({f"{method}, {size:g} mm": bins})


plots.explore(
    show_bins,
    method=plots.slider("kind of bin", METHODS),
    size=plots.slider("size (mm)", [1, 2, 3, 4, 6, 8, 12, 16], start=1),
)

# %% [markdown]
# <details><summary>What you should see</summary>
#
# At 1 mm a bin holds about 40 particles, and the stress is ragged. By 6 mm it is smooth and the mean still looks
# right, but the top-hat stress is already 20 to 40 % too *high*. The Gaussian bin reaches further, so it goes wrong
# sooner. The polynomial's mean is the noisiest at 1 mm, since it has six coefficients to find, but it does not inflate the
# stress. At 8 mm it only begins to flatten the peaks.
# </details>
#
# Now measure it, over the whole window. The error is the norm of the difference from the truth over the norm of the truth.

# %%
points = jet.grid(0).points
true_mean, true_stress = jet.mean(points), jet.stress(points)[:, :2, :2]


def errors(result: turbulence.GriddedStatistics) -> list[float]:
    """Of the mean and of the stresses, in per cent."""
    pairs = (result.mean, true_mean), (result.stress, true_stress)
    return [100 * np.linalg.norm(a.ravel() - b.ravel()) / np.linalg.norm(b) for a, b in pairs]


sizes = {
    "top-hat": [2, 3, 4.5, 6, 9],
    "gaussian": [1.5, 2, 3, 4.5],
    "polynomial": [4.5, 6, 9, 13, 16],
}
scores = {}
for method in METHODS:
    trials = (
        turbulence.binned_statistics(particles, jet.axes, s, method=method) for s in sizes[method]
    )
    scores[method] = np.array([errors(trial) for trial in trials])

regular = rbf.regular_basis(jet.domain, 400, overlap=0.9)
binless = errors(turbulence.binless_statistics(particles, regular).on_grid(jet.axes))

fig, axes = plots.figure(1, 2)
for i, (name, limits) in enumerate({"mean": (0, 2.5), "stresses": (0, 50)}.items()):
    curves = {method: (sizes[method], scores[method][:, i]) for method in METHODS}
    labels = {"xlabel": "bin size (mm)", "ylabel": f"error of the {name} (%)", "ylim": limits}
    plots.lines(
        [0, 16], curves, reference={"binless": binless[i]}, marker="o", ax=axes[i], **labels
    )
fig

# %%
best = {method: score.min(axis=0) for method, score in scores.items()} | {"binless": binless}
for name, (of_mean, of_stress) in best.items():
    print(f"{name:10}  mean {of_mean:.1f} %   stresses {of_stress:.0f} %")

# %% [markdown]
# Each kind of bin has a best size, between noise on the left and blurring on the right, and the best size for the mean is
# too large for the stresses. The table gives each bin its best, which we could find only because we know
# the answer. The regression got 400 Gaussians, and chose its ridge without the truth. It beats the best
# top-hat and Gaussian bins, and is level with the best polynomial ones, or a little ahead.
#
# For the mean nobody gets much below 1 %. That is the error of the record itself, and PIV of the same 1000 snapshots has
# it too: they hold only so many eddies, and no treatment of the particles can add more.
#
# ## 6. Break it
#
# ### A gradient mistaken for turbulence
#
# Put a bin across a *steady* shear flow. The particles at its top are faster than those at its bottom, and the bin calls that
# a fluctuation. For a slope $S = \partial\langle u\rangle/\partial y$ and evenly spread particles, it finds
#
# $$\langle u'u'\rangle_\text{bin} \approx \langle u'u'\rangle + \frac{S^2\Delta^2}{12}.$$
#
# A regression makes the same mistake whenever its basis is too coarse to follow the mean. We try both: bins of 10 mm, and
# only 18 Gaussians.

# %%
across = ([115, 116], y)
coarse = turbulence.binless_statistics(particles, rbf.regular_basis(jet.domain, [3, 6]))
wide = turbulence.binned_statistics(particles, across, 10.0)
profiles({"10 mm top-hat bins": wide, "binless, 18 bases": coarse.on_grid(across)})

# %%
j = true_uu.argmax()
slope = np.gradient(true_u, y)[j]
print(f"true peak {true_uu[j]:.3f}, plus S²Δ²/12: {true_uu[j] + (slope * 10) ** 2 / 12:.3f}")
print(f"found by the bin: {wide.stress[0, j, 0, 0] / speed**2:.3f}")

# %% [markdown]
# The bins' mean looks almost right, yet their stress is nearly double the truth. The formula accounts for that, and
# overshoots a little because the slope and the true stress both fall off within the bin. More particles would not help: this
# is a bias. It is also what inflated the top-hat and Gaussian panels of section 1.
#
# The coarse regression cannot draw a flat core or a thin layer, and everything that its mean misses turns up as "turbulence". Its
# stress is smeared as well, and at the right-hand edge it is *negative*.
# **Having no bins does not mean having no resolution.** Refine the basis, or shrink the bins, until the stresses stop changing.
#
# ### Averaging regressions that have too few particles
#
# In section 2 we dismissed the mean of the regressions. Here it is, with a weak ridge, as in the lecture:
# just enough to hold the matrix's condition number to `max_condition`. `n_groups` splits 200 snapshots into
# runs, regresses each, and averages the weights: 1 is the ensemble, 200 is one regression a snapshot, and
# anything between is a mix of the two.

# %%
short, small = particles.select(range(200)), rbf.regular_basis(jet.domain, 200, overlap=0.9)
grouped = {
    n: turbulence.binless_statistics(short, small, max_condition=1e11, n_groups=n)
    for n in (1, 10, 50, 200)
}

# %%
for n, trial in grouped.items():
    error = errors(trial.on_grid(jet.axes))[0]
    print(f"{len(short.points) / n:6.0f} vectors a regression: error of the mean {error:.1f} %")

# %% [markdown]
# With several vectors for each Gaussian in every regression, the order hardly matters. With 150 vectors for 200 Gaussians each fit swings
# wildly wherever it has no particle, and 200 wild fits do not average to a good one. The library warns of it. The ensemble has
# the same particles, but lets those of one snapshot fill the gaps of another.
#
# ## Summary
#
# - Bins trade noise against blurring, and a mean gradient within a bin inflates the stresses by $S^2\Delta^2/12$. A local
#   polynomial removes most of that.
# - The regression of the ensemble gives the mean as a smooth field, from sums over snapshots that may each be very sparse.
# - Regressing the products of the fluctuations, with the same matrix, gives the stresses.
# - The basis still sets a resolution, and regressed stresses can be impossible where they are small. Check both.
#
# ## Questions
#
# 1. Why regress $u'u'$, rather than regress $uu$ and subtract $\langle u\rangle^2$ afterwards?
# 2. To choose the ridge, the library holds out whole stretches of time. What would go wrong if it held out particles at random?
# 3. You prune the outside of the jet by dropping every particle slower than $0.05\,U$. Is that the same as what we did?

# %% [markdown]
# ## Read next
#
# - Lesson 7 adds walls and mass conservation to a regression. `binless_statistics` takes the same `constraints`.
# - `utils/turbulence/binning.py` and `binless.py` hold what you wrote here, and `smoothing.py` the choice of the ridge.
# - Ratz and Mendez (2024) for the binless method, and Agüera and others (2016) for polynomial bins.
# - Mendez, Ratz and Rigutto, *Statistical Methods and Modal Decompositions for Gridded and Scattered Data*,
#   von Karman Institute (2024). This lesson is their exercise 5.
