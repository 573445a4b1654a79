"""Draws the parts of a random model: its units, its priors and the way that it is spelt."""
from typing import Any, Callable, NamedTuple, Sequence, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from exact import Array, Marginals, Unknown, graded_nodes

T = TypeVar("T")
LOG_REACH = 300.0  # of the grid of a log or a logit; the square of exp(300) is still a double


class Case(NamedTuple):
    file_name: str
    text: str
    data: dict[str, Any]
    exact: Callable[[], Marginals]


def short(x: float) -> float:
    """Rounds to three digits, as someone would type it."""
    return float(f"{x:.3g}")


def log_t(x: Any, df: float, centre: Any, scale: Any) -> Array:
    return np.asarray(-np.log(scale) - (df + 1) / 2 * np.log1p(((x - centre) / scale) ** 2 / df))


def log_normal(x: Any, mean: Any, sd: Any) -> Array:
    return np.asarray(-np.log(sd) - 0.5 * ((x - mean) / sd) ** 2)


class Writer:
    """One model's random choices. Two in five are written in BUGS, and the rest in tgm."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.bugs = self.chance(0.4)

    def chance(self, p: float) -> bool:
        return bool(self.rng.random() < p)

    def pick(self, *options: T) -> T:
        return options[self.rng.integers(len(options))]

    def whole(self, low: int, high: int) -> int:
        return int(self.rng.integers(low, high + 1))

    def log_uniform(self, low: float, high: float) -> float:
        return short(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def unit(self) -> float:
        """1 for half of the models, and otherwise a power of ten from 1e-6 to 1e9."""
        return 1.0 if self.chance(0.5) else float(f"1e{self.whole(-6, 9)}")

    def law(self, tgm: str, bugs: str, *arguments: object) -> str:
        """A distribution that takes the same arguments in both languages."""
        return f"{bugs if self.bugs else tgm}({', '.join(map(str, arguments))})"

    def precision(self, sd: object) -> str:
        return self.pick(f"1 / ({sd} * {sd})", f"pow({sd}, -2)", f"1 / {sd}^2")

    def normal(self, mean: object, sd: object) -> str:
        if self.bugs:
            return f"dnorm({mean}, {self.precision(sd)})"
        spread = self.pick(f"{sd}", f"{sd}", f"var = {sd}^2", f"prec = {self.precision(sd)}")
        return f"normal({mean}, {spread})"

    def student_t(self, df: float, centre: object, scale: object) -> str:
        if self.bugs:
            return f"dt({centre}, {self.precision(scale)}, {df})"
        return f"cauchy({centre}, {scale})" if df == 1 else f"student_t({df}, {centre}, {scale})"

    def binomial(self, size: object, p: object) -> str:
        return f"dbin({p}, {size})" if self.bugs else f"binomial({size}, {p})"

    def loop(self, n: int, *statements: str) -> str:
        return f"for (i in 1:{n}) {{ {'; '.join(statements)} }}"

    def each(self, n: int, *statements: str) -> str:
        """Statements about element [i], in a loop or over whole arrays."""
        if self.bugs or self.chance(0.4):
            return self.loop(n, *statements)
        return "; ".join(statements).replace("[i]", "")

    def observe(self, n: int, law: Callable[[str], str], argument: str) -> str:
        """y[i] ~ law(argument), perhaps by way of a named node."""
        if "[i]" in argument and self.chance(0.5):
            return self.each(n, f"eta[i] <- {argument}", f"y[i] ~ {law('eta[i]')}")
        return self.each(n, f"y[i] ~ {law(argument)}")

    def location(self, name: str, centre: float, scale: float, landmarks: Sequence[float],
                 finest: float, df: float | None = None) -> Unknown:
        """A normal prior, or a t. The landmarks are where the likelihood may have features."""
        marks = [centre, *landmarks]
        reach = (100 if df is None else 1e5) * max(scale, max(marks) - min(marks))
        nodes = graded_nodes(centre - reach, centre + reach, marks, min(finest, scale))
        if df is None:
            return Unknown(name, f"{name} ~ {self.normal(centre, scale)}", nodes, lambda u: u,
                           lambda u: log_normal(u, centre, scale))
        tails = df
        return Unknown(name, f"{name} ~ {self.student_t(df, centre, scale)}", nodes, lambda u: u,
                       lambda u: log_t(u, tails, centre, scale))

    def positive(self, name: str, text: str, log_prior: Callable[[Array], Any],
                 landmarks: Sequence[float], most: float | None = None) -> Unknown:
        """A positive unknown, given the log density of its log."""
        high = LOG_REACH if most is None else float(np.log(most))
        nodes = graded_nodes(-LOG_REACH, high, np.log(landmarks).tolist(), 0.4)
        return Unknown(name, text, nodes, np.exp, log_prior, (False, most is not None))

    def gamma(self, name: str, shape: float, rate: float, near: float) -> Unknown:
        return self.positive(name, f"{name} ~ {self.law('gamma', 'dgamma', shape, rate)}",
                             lambda u: shape * u - rate * np.exp(u), [near, 1 / rate])

    def sd(self, name: str, scale: float, near: float) -> Unknown:
        """One of the usual priors for a standard deviation that is expected to be about `scale`."""
        marks, small = [scale, near], self.pick(0.001, 0.01, 0.1)
        centre, most = short(np.log(scale)), short(100 * max(scale, near))
        lognormal = f"dlnorm({centre}, 0.25)" if self.bugs else f"lognormal({centre}, 2)"
        return self.pick(
            self.positive(name, f"{name} ~ {self.student_t(1, 0, scale)} T(0, )",
                          lambda u: u + log_t(np.exp(u), 1, 0, scale), marks),
            self.positive(name, f"{name} ~ {self.normal(0, short(5 * scale))} T(0, )",
                          lambda u: u + log_normal(np.exp(u), 0, short(5 * scale)), marks),
            self.positive(name, f"{name} ~ {self.law('uniform', 'dunif', 0, most)}",
                          lambda u: u, marks, most),
            self.positive(name, f"{name} ~ {lognormal}", lambda u: log_normal(u, centre, 2), marks),
            self.positive(name, f"{name}_prec ~ {self.law('gamma', 'dgamma', small, small)}; "
                          f"{name} <- 1 / sqrt({name}_prec)",
                          lambda u: -2 * small * u - small * np.exp(-2 * u), [near, small ** 0.5]),
            self.gamma(name, self.pick(0.1, 0.5, 1.0, 2.0), short(0.2 / scale), near))

    def proportion(self, name: str) -> Unknown:
        a, b = self.pick((1.0, 1.0), (1.0, 1.0), (0.5, 0.5), (2.0, 2.0))
        uniform = a == 1 and self.chance(0.5)
        law = self.law("uniform", "dunif", 0, 1) if uniform else self.law("beta", "dbeta", a, b)
        return Unknown(name, f"{name} ~ {law}", graded_nodes(-35, 35, [0], 0.3), special.expit,
                       lambda u: a * special.log_expit(u) + b * special.log_expit(-u))

    def case(self, statements: Sequence[str], exact: Callable[[], Marginals],
             **data: ArrayLike) -> Case:
        lines = "".join(f"  {statements[i]}\n" for i in self.rng.permutation(len(statements)))
        return Case("model.bug" if self.bugs else "model.tgm",
                    f"model {{\n{lines if self.bugs else lines.replace('<-', '=')}}}\n",
                    {name: np.asarray(values).tolist() for name, values in data.items()}, exact)
