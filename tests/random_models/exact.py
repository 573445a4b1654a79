"""Exact marginal posteriors: by a sum, or by an adaptive grid over one or two unknowns."""
from typing import Any, Callable, NamedTuple, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, special

Array = NDArray[np.float64]
Cdf = list[tuple[float, float]]  # pairs of t and P(X <= t)
Marginals = dict[str, Cdf]

LEVELS = np.array([0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.975])
ACCURACY = 0.002  # the most that halving the grid's steps may change a probability
MOST_NODES = 3000
PEAK_ROUNDS = 40  # magnify a mode by 1e12; a slanting ridge has local maxima at every scale


class Unknown(NamedTuple):
    """A continuous unknown, which is integrated over a coordinate u such as its log."""
    name: str
    text: str  # the statements that give it its prior
    nodes: Array  # the first grid of u
    value: Callable[[Array], Array]  # increases with u
    log_prior: Callable[[Array], Any]  # the density of u, up to a constant
    bounded: tuple[bool, bool] = (False, False)  # whether the support ends where the nodes do


def graded_nodes(low: float, high: float, landmarks: Sequence[float], finest: float) -> Array:
    """Nodes `finest` apart at each landmark, and further apart in proportion to the distance."""
    nodes = [low]
    while nodes[-1] < high:
        nodes.append(nodes[-1] + max(finest, 0.4 * min(abs(nodes[-1] - x) for x in landmarks)))
    return np.array(nodes[:-1] + [high])


def at_levels(values: Array, cdf: Array) -> Cdf:
    """The points of a distribution function on either side of each of LEVELS."""
    above = np.searchsorted(cdf, LEVELS)
    chosen = np.unique(np.clip([above - 1, above], 0, len(cdf) - 1))
    return [(float(values[i]), float(np.clip(cdf[i], 0, 1))) for i in chosen]


def discrete_cdf(values: ArrayLike, weights: Array) -> Cdf:
    distinct, index = np.unique(values, return_inverse=True)
    return at_levels(distinct, np.cumsum(np.bincount(index, weights)))


def mixture_cdf(weights: Array, family: Any, *parameters: ArrayLike) -> Cdf:
    """Quantiles of a mixture of one of scipy's families, by bisection on the scale of asinh."""
    kept = weights > 1e-9
    law = family(*(np.broadcast_to(p, weights.shape)[kept] for p in parameters))

    def cdf(t: Array) -> Array:
        return np.asarray(law.cdf(t[:, None]) @ weights[kept])

    tiny = 1e-100
    low, high = np.full(len(LEVELS), -400.0), np.full(len(LEVELS), 400.0)
    for _ in range(48):
        middle = (low + high) / 2
        below = cdf(tiny * np.sinh(middle)) < LEVELS
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    points = tiny * np.sinh(high)
    return list(zip(points.tolist(), cdf(points).tolist()))


def normalise(log_weights: ArrayLike) -> Array:
    return np.asarray(special.softmax(log_weights))


def normal_update(mean: Any, variance: Any, seen: Any, noise: Any) -> tuple[Array, Array, Array]:
    """For x ~ N(mean, variance) and seen ~ N(x, noise): log p(seen), and x's new moments."""
    total = variance + noise
    return (-0.5 * (np.log(total) + (seen - mean) ** 2 / total),
            mean * (noise / total) + seen * (variance / total), noise * (variance / total))


class Grid:
    """The trapezoid rule on a product of axes, whose intervals are halved until it is accurate.

    An interval is halved if it holds much mass, if the density changes fast across it, or if it
    lies beside a local maximum that the grid does not yet resolve. The last finds a narrow mode
    from its flanks; one whose flanks are buried in another's tail needs a landmark in the first
    grid. The result stands once halving every interval leaves it alone.
    """

    def __init__(self, unknowns: Sequence[Unknown], log_likelihood: Callable[..., Any]) -> None:
        self.unknowns, self.log_likelihood = unknowns, log_likelihood
        self.axes = range(len(unknowns))
        self.nodes = [unknown.nodes for unknown in unknowns]
        self.logs = self.evaluate(self.nodes)
        self.rounds = 0
        self.refine()
        while self.change_on_halving() > ACCURACY:
            self.refine()
        for axis, unknown in enumerate(unknowns):
            ends = self.interval_masses(axis)[0][[0, -1]]
            if np.any((ends > 1e-4) & ~np.array(unknown.bounded)):
                raise ArithmeticError(f"the grid cuts off a tail of {unknown.name}")

    def evaluate(self, nodes: list[Array]) -> Array:
        mesh = list(zip(self.unknowns, np.meshgrid(*nodes, indexing="ij", sparse=True)))
        with np.errstate(all="ignore"):  # far out, terms overflow
            logs = self.log_likelihood(*(unknown.value(u) for unknown, u in mesh))
            logs = logs + sum(unknown.log_prior(u) for unknown, u in mesh)
        return np.where(logs > -1e300, logs, -1e300)

    def widths(self, axis: int) -> Array:
        """The trapezoid rule's weights, shaped to multiply along that axis."""
        steps = np.diff(self.nodes[axis])
        shape = [-1 if a == axis else 1 for a in self.axes]
        return np.asarray(np.append(steps, 0) + np.append(0, steps)).reshape(shape) / 2

    def log_volumes(self) -> Array:
        return np.asarray(sum(np.log(self.widths(axis)) for axis in self.axes))

    def weights(self) -> Array:
        return normalise(self.logs + self.log_volumes())

    def values(self) -> list[Array]:
        """Each unknown's value at the nodes, shaped to go with `weights`."""
        mesh = np.meshgrid(*self.nodes, indexing="ij", sparse=True)
        return [unknown.value(u) for unknown, u in zip(self.unknowns, mesh)]

    def interval_masses(self, axis: int) -> tuple[Array, Array]:
        """Each interval's mass, and how much less a geometric mean of its ends would give."""
        steps = np.diff(self.nodes[axis])
        density = np.moveaxis(self.weights() / self.widths(axis), axis, 0)
        density = density.reshape(len(density), -1)
        masses = steps * (density[1:] + density[:-1]).sum(axis=1) / 2
        return masses, masses - steps * np.sqrt(density[1:] * density[:-1]).sum(axis=1)

    def unresolved_peaks(self) -> NDArray[np.bool_]:
        """Marks the highest few local maxima that are sharp, and may hide mass that matters."""
        drop = self.logs - ndimage.minimum_filter(self.logs, 3, mode="nearest")
        log_masses = self.logs + self.log_volumes()
        # Under a heavy tail's flank, the summit may be many such drops above the node.
        peaks = ((self.logs == ndimage.maximum_filter(self.logs, 3, mode="nearest")) & (drop > 2)
                 & (drop < 1e299) & (log_masses + 25 * drop > log_masses.max() - 15))
        return np.asarray(peaks & (self.logs >= np.sort(self.logs[peaks])[-8:].min(initial=np.inf)))

    def halve(self, axis: int, intervals: NDArray[np.bool_]) -> None:
        at, nodes = np.flatnonzero(intervals), self.nodes[axis]
        if len(nodes) + len(at) > MOST_NODES:
            raise ArithmeticError(f"the grid does not settle along {self.unknowns[axis].name}")
        middles = (nodes[at] + nodes[at + 1]) / 2
        logs = self.evaluate([middles if a == axis else self.nodes[a] for a in self.axes])
        self.logs = np.insert(self.logs, at + 1, logs, axis)
        self.nodes[axis] = np.insert(nodes, at + 1, middles)

    def refine(self) -> None:
        while True:
            peaks, coarse = self.unresolved_peaks() & (self.rounds < PEAK_ROUNDS), []
            self.rounds += 1
            for axis in self.axes:
                masses, errors = self.interval_masses(axis)
                at_peak = peaks.any(axis=tuple(a for a in self.axes if a != axis))
                coarse.append((masses > 0.03) | (errors > 2e-4) | at_peak[1:] | at_peak[:-1])
            if not any(intervals.any() for intervals in coarse):
                return
            for axis in self.axes:
                self.halve(axis, coarse[axis])

    def cdf(self, axis: int) -> Array:
        return np.append(0, np.cumsum(self.interval_masses(axis)[0]))

    def change_on_halving(self) -> float:
        before = [(self.nodes[axis], self.cdf(axis)) for axis in self.axes]
        for axis in self.axes:
            self.halve(axis, self.interval_masses(axis)[0] > 1e-8)
        return max(float(abs(np.interp(nodes, self.nodes[axis], self.cdf(axis)) - cdf).max())
                   for axis, (nodes, cdf) in enumerate(before))

    def marginals(self) -> Marginals:
        return {unknown.name: at_levels(unknown.value(self.nodes[axis]), self.cdf(axis))
                for axis, unknown in enumerate(self.unknowns)}
