"""Families of random models whose unknowns are all continuous."""
from typing import Any, Callable

import numpy as np
from scipy import optimize, special, stats

from exact import Array, Grid, Marginals, mixture_cdf, normal_update, normalise
from writer import Case, Writer, log_normal, log_t, short

CURVES: dict[str, Callable[[Any, Any, Any], Any]] = {
    "a * exp(-b * x[i])": lambda a, b, x: a * np.exp(-b * x),
    "a * x[i] / (b + x[i])": lambda a, b, x: a * x / (b + x),
    "a * sin(b * x[i])": lambda a, b, x: a * np.sin(b * x),
    "a * pow(x[i] - b, 2) / 9": lambda a, b, x: a * (x - b) ** 2 / 9,
}


def outliers(w: Writer) -> Case:
    """A heavy-tailed response in two or three clusters, one of which is often at zero."""
    unit, df = w.unit(), w.pick(1, 2, 4, 8)
    centres = [w.pick(-1, 1) * w.log_uniform(8, 1000) * unit for _ in range(w.whole(2, 3))]
    if w.chance(0.6):
        centres[w.whole(0, 1)] = 0
    sizes = [w.whole(5, 12)] + [w.whole(1, 6) for _ in centres[1:]]
    y = np.repeat(centres, sizes) + unit * w.rng.normal(size=sum(sizes))
    m = w.location("m", 0, short(w.pick(1e3, 1e4) * unit), centres, unit / 2)
    unknowns = [m] if w.chance(0.5) else [m, w.sd("s", unit, unit)]

    def log_likelihood(m: Array, s: Any = unit) -> Any:
        return sum(log_t(value, df, m, s) for value in y)

    law = w.student_t(df, "m", "s" if len(unknowns) == 2 else unit)
    return w.case([w.each(len(y), f"y[i] ~ {law}"), *(u.text for u in unknowns)],
                  lambda: Grid(unknowns, log_likelihood).marginals(), y=y)


def conflict(w: Writer) -> Case:
    """A normal sample that lies 3 to 40 of the prior's scales from the prior's centre."""
    unit, n = w.unit(), w.whole(2, 15)
    scale, centre = short(w.log_uniform(1, 30) * unit), short(w.pick(0, 0, 50, -200) * unit)
    y = w.rng.normal(centre + w.pick(-1, 1) * w.log_uniform(3, 40) * scale, unit, n)
    unknowns = [w.location("m", centre, scale, [y.mean()], unit / 4, w.pick(None, None, 3, 30)),
                w.sd("s", short(2.5 * unit), unit)]

    def log_likelihood(m: Array, s: Array) -> Any:
        return -n * np.log(s) - n * (y.var() + (y.mean() - m) ** 2) / (2 * s ** 2)

    return w.case([w.each(n, f"y[i] ~ {w.normal('m', 's')}"), *(u.text for u in unknowns)],
                  lambda: Grid(unknowns, log_likelihood).marginals(), y=y)


def regression(w: Writer) -> Case:
    """A straight line in odd units, under priors that are flat, suit the units or ignore them."""
    n, x_unit, unit = w.whole(6, 30), w.unit(), float(f"1e{w.whole(-6, 9)}")
    x = x_unit * (w.pick(0, 3, 200) + w.rng.normal(size=n))
    y = unit * (w.pick(0, 5, 100) + w.rng.normal() * (x - x.mean()) / x_unit + w.rng.normal(size=n))
    kind = w.pick("flat", "suited", "habitual")
    # A normal this wide stands in for the flat prior in the exact answer.
    width = {"flat": 1e12, "suited": 1e3, "habitual": 1e3}[kind]
    sd_a, sd_b = ((width, width) if kind == "habitual"
                  else (short(width * unit), short(width * unit / x_unit)))
    s = w.sd("s", unit, unit)
    sxx = n * x.var()
    slope = (x - x.mean()) @ (y - y.mean()) / sxx
    rss = np.sum((y - y.mean() - slope * (x - x.mean())) ** 2)

    def given(s: Array) -> tuple[Array, Array, Array, Array, Array]:
        """The least-squares slope and the mean of y are independent, so update by each in turn."""
        of_slope, b, b_var = normal_update(0, sd_b ** 2, slope, s ** 2 / sxx)
        of_mean, a, a_var = normal_update(0, sd_a ** 2, y.mean() - b * x.mean(),
                                          s ** 2 / n + b_var * x.mean() ** 2)
        _, b, b_var = normal_update(b, b_var, y.mean() / x.mean(),
                                    (s ** 2 / n + sd_a ** 2) / x.mean() ** 2)
        return of_slope + of_mean - (n - 2) * np.log(s) - rss / (2 * s ** 2), a, a_var, b, b_var

    def exact() -> Marginals:
        grid = Grid([s], lambda s: given(s)[0])
        _, a, a_var, b, b_var = given(*grid.values())
        return grid.marginals() | {"a": mixture_cdf(grid.weights(), stats.norm, a, a_var ** 0.5),
                                   "b": mixture_cdf(grid.weights(), stats.norm, b, b_var ** 0.5)}

    priors = [f"{name} ~ {w.law('flat', 'dflat') if kind == 'flat' else w.normal(0, sd)}"
              for name, sd in (("a", sd_a), ("b", sd_b))]
    line = w.pick("a + b * x[i]", "x[i] * b + a", "a - (-b) * x[i]", "(2 * a + 2 * b * x[i]) / 2")
    return w.case([w.observe(n, lambda mean: w.normal(mean, "s"), line), s.text, *priors], exact,
                  x=x, y=y)


def sparse_glm(w: Writer) -> Case:
    """Logistic or Poisson regression on so few events that vague priors often set the tails."""
    n, unit, trials = w.whole(5, 20), w.unit(), w.pick(0, 1, 5)
    x = unit * w.rng.normal(size=n)
    eta = w.rng.normal(-1, 1) + w.rng.normal(0, 1.5) * x / unit
    y = w.rng.binomial(trials, special.expit(eta)) if trials else w.rng.poisson(np.exp(eta))
    width, df = w.pick((2.5, 3), (10.0, None), (100.0, None), (1000.0, None))
    a = w.location("a", 0, width, [], 0.3, df)
    b = w.location("b", 0, short(width / unit), [], 0.3 / unit, df)

    def log_density(intercept: Array, slope: Array) -> Any:
        """All of the posterior but b's prior."""
        etas = [intercept + slope * at for at in x]
        return a.log_prior(intercept) + intercept * y.sum() + slope * (x @ y) - sum(
            trials * np.logaddexp(0, eta) if trials else np.exp(eta) for eta in etas)

    # a and b may lie on a ridge too thin for a grid. So the grid is over b and the line's level at
    # the x where the two are uncorrelated, which is the mean of x under the fit's weights.
    mode = optimize.minimize(lambda v: -log_density(v[0], v[1] / unit) - b.log_prior(v[1] / unit),
                             [0, 0], method="Nelder-Mead").x
    fitted = mode[0] + mode[1] * x / unit
    pivot = float(x @ normalise(fitted - (2 * np.logaddexp(0, fitted) if trials else 0)))
    level = a._replace(name="level", log_prior=np.zeros_like)

    link, inverse = ("logit", "ilogit" if w.bugs else "inv_logit") if trials else ("log", "exp")
    law = w.binomial(trials, "mu[i]") if trials else w.law("poisson", "dpois", "mu[i]")
    mean = w.pick(f"{link}(mu[i]) <- a + b * x[i]", f"mu[i] <- {inverse}(a + x[i] * b)")
    return w.case([w.each(n, mean, f"y[i] ~ {law}"), a.text, b.text, "level <- a + b * pivot"],
                  lambda: Grid([level, b], lambda c, b: log_density(c - b * pivot, b)).marginals(),
                  x=x, y=y, pivot=pivot)


def vague_shape(w: Writer) -> Case:
    """A few gamma, Weibull or negative binomial values, with vague gamma priors."""
    n, unit, small = w.whole(4, 20), w.unit(), w.pick(0.001, 0.01, 0.1)
    kind, shape = w.pick("gamma", "weibull", "counts"), w.log_uniform(0.5, 5)
    y = unit * (w.rng.gamma(shape, size=n) if kind == "gamma" else w.rng.weibull(shape, n))
    if kind == "counts":
        y = np.append(w.rng.poisson(w.log_uniform(2, 1e4) * y[1:] / unit), 1)
    unknowns = [w.gamma("k", small, small, 1),
                w.gamma("m", small, short(small / w.pick(1, y.mean())), y.mean())]

    def log_likelihood(k: Array, m: Array) -> Any:
        if kind == "gamma":
            return (n * (k * np.log(k / m) - special.gammaln(k)) + k * np.log(y).sum()
                    - k / m * y.sum())
        if kind == "weibull":
            return sum(np.log(k) + k * np.log(value / m) - (value / m) ** k for value in y)
        return (sum(special.gammaln(value + k) - special.gammaln(k) for value in y)
                - n * k * np.log1p(m / k) - y.sum() * np.log1p(k / m))

    law = {"gamma": w.law("gamma", "dgamma", "k", "k / m"),
           "weibull": "dweib(k, pow(m, -k))" if w.bugs else "weibull(k, m)",
           "counts": "dnegbin(k / (k + m), k)" if w.bugs else "neg_binomial(m, k)"}[kind]
    return w.case([w.each(n, f"y[i] ~ {law}"), *(u.text for u in unknowns)],
                  lambda: Grid(unknowns, log_likelihood).marginals(), y=y)


def nonlinear(w: Writer) -> Case:
    """A curve with an amplitude and a rate: a decay, a saturation, a wave or a square."""
    n, unit, rate = w.whole(6, 15), w.unit(), w.log_uniform(0.3, 3)
    x = np.sort(w.rng.uniform(0, 6, n))
    text, curve = w.pick(*CURVES.items())
    amplitude = w.log_uniform(2, 20) * unit
    y = curve(amplitude, rate, x) + unit * w.rng.normal(size=n)
    b = w.positive("b", f"b ~ {w.law('uniform', 'dunif', 0, 10)}", lambda u: u, [0.1], 10)
    # A wave's likelihood has a mode every 1 / max(x) or so.
    b = b._replace(nodes=np.append(b.nodes[b.nodes < -2.5], np.log(np.linspace(0.1, 10, 100))))
    unknowns = [w.location("a", 0, short(w.pick(30, 1000) * unit), [amplitude], unit), b]

    def log_likelihood(a: Array, b: Array) -> Any:
        return sum(log_normal(value, curve(a, b, at), unit) for value, at in zip(y, x))

    return w.case([w.observe(n, lambda mean: w.normal(mean, unit), text),
                   *(u.text for u in unknowns)],
                  lambda: Grid(unknowns, log_likelihood).marginals(), x=x, y=y)


def normal_hierarchy(w: Writer) -> Case:
    """A meta-analysis of 3 to 10 estimates, centred or not, whose spread may be near zero."""
    n, unit = w.whole(3, 10), w.unit()
    se = unit * w.rng.uniform(0.5, 2, n)
    spread = w.pick(0, 0.5, 2, 30) * unit
    y = w.rng.normal(w.pick(0, 3, 300) * unit, np.hypot(se, spread))
    width, tau = short(w.pick(100, 1e4) * unit), w.sd("tau", unit, unit + spread)

    def given(tau: Array) -> tuple[Any, Any, Any]:
        total: Any = 0
        mean: Any = 0
        variance: Any = width ** 2
        for value, error in zip(y, se):
            term, mean, variance = normal_update(mean, variance, value, error ** 2 + tau ** 2)
            total = total + term
        return total, mean, variance

    def exact() -> Marginals:
        grid = Grid([tau], lambda tau: given(tau)[0])
        at, = grid.values()
        _, mean, variance = given(at)
        shrinkage = se[0] ** 2 / (se[0] ** 2 + at ** 2)
        _, first, first_var = normal_update(mean, at ** 2, y[0], se[0] ** 2)
        return grid.marginals() | {
            "mu": mixture_cdf(grid.weights(), stats.norm, mean, variance ** 0.5),
            "theta[1]": mixture_cdf(grid.weights(), stats.norm, first,
                                    (first_var + shrinkage ** 2 * variance) ** 0.5)}

    effects = w.pick([f"theta[i] ~ {w.normal('mu', 'tau')}"],
                     [f"theta[i] ~ {w.normal('mu', 'tau')}"],
                     [f"e[i] ~ {w.normal(0, 'tau')}", "theta[i] <- mu + e[i]"],
                     [f"e[i] ~ {w.normal(0, 1)}", "theta[i] <- mu + tau * e[i]"])
    return w.case([w.loop(n, *effects), w.each(n, f"y[i] ~ {w.normal('theta[i]', 'se[i]')}"),
                   f"mu ~ {w.normal(0, width)}", tau.text], exact, y=y, se=se)


def count_hierarchy(w: Writer) -> Case:
    """Gamma rates under Poisson counts, or beta probabilities under binomial ones."""
    n, is_poisson, size = w.whole(4, 12), w.chance(0.5), w.log_uniform(1, 50)
    k = w.gamma("k", *w.pick((1.0, 0.1), (2.0, 0.05), (0.1, 0.1), (0.01, 0.01)), size)
    if is_poisson:
        unit = w.unit()
        t = unit * w.rng.uniform(1, 20, n)
        y = w.rng.poisson(t / unit * w.rng.gamma(size, w.log_uniform(0.3, 30) / size, n))
        m = w.gamma("m", 0.1, short(0.01 * unit), 1 / unit)
        laws = w.law("gamma", "dgamma", "k", "k / m"), w.law("poisson", "dpois", "r[i] * t[i]")
    else:
        t, mean = w.rng.integers(5, 60, n).astype(float), w.rng.uniform(0.05, 0.7)
        y = w.rng.binomial(t.astype(int), w.rng.beta(size * mean, size * (1 - mean), n))
        m = w.proportion("m")
        laws = w.law("beta", "dbeta", "k * m", "k * (1 - m)"), w.binomial("t[i]", "r[i]")
    y[0] = np.clip(y[0], 1, np.inf if is_poisson else t[0] - 1)  # or k's posterior is its prior's

    def log_likelihood(k: Array, m: Array) -> Any:
        if is_poisson:
            return sum(special.gammaln(count + k) - special.gammaln(k) - k * np.log1p(m * at / k)
                       - count * np.log1p(k / (m * at)) for count, at in zip(y, t))
        a, b = k * m, k * (1 - m)
        return (sum(special.betaln(a + count, b + at - count) for count, at in zip(y, t))
                - n * special.betaln(a, b))

    return w.case([w.loop(n, f"r[i] ~ {laws[0]}"), w.each(n, f"y[i] ~ {laws[1]}"), k.text, m.text],
                  lambda: Grid([k, m], log_likelihood).marginals(), y=y, t=t)


FAMILIES = [outliers, conflict, regression, sparse_glm, vague_shape, nonlinear, normal_hierarchy,
            count_hierarchy]
