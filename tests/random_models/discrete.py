"""Families of random models that have discrete unknowns."""
import itertools
from typing import Any

import numpy as np
from scipy import special, stats

from exact import Array, Grid, Marginals, discrete_cdf, mixture_cdf, normal_update, normalise
from writer import Case, Writer, log_normal, short


def mixture(w: Writer) -> Case:
    """Two normal components with unknown means. With equal shares they can be relabelled."""
    n, unit, share = w.whole(10, 30), w.unit(), w.pick(0.5, 0.35, 0.2, 0.1)
    first = w.pick(0, 10, -100) * unit
    centres = [first, first + w.log_uniform(1.5, 30) * unit]
    y = w.rng.normal(np.where(w.rng.random(n) < share, *centres), unit)
    width = short(w.pick(100, 1000) * unit)
    unknowns = [w.location(f"m[{k}]", 0, width, centres, unit / 2) for k in (1, 2)]

    def log_likelihood(a: Array, b: Array) -> Any:
        return sum(np.logaddexp(np.log(share) + log_normal(value, a, unit),
                                np.log1p(-share) + log_normal(value, b, unit)) for value in y)

    label, mean = w.pick(
        (w.law("categorical", "dcat", f"c({share}, {short(1 - share)})"), "m[z[i]]"),
        (w.law("bernoulli", "dbern", share), "z[i] * m[1] + (1 - z[i]) * m[2]"))
    return w.case([w.loop(n, f"z[i] ~ {label}", f"y[i] ~ {w.normal(mean, unit)}"),
                   *(u.text for u in unknowns)],
                  lambda: Grid(unknowns, log_likelihood).marginals(), y=y)


def change_point(w: Writer) -> Case:
    """One change in a Poisson rate or a normal mean, fitted to a series that has up to two."""
    n, is_poisson, unit = w.whole(20, 60), w.chance(0.5), w.unit()
    levels = w.log_uniform(1, 20) * np.exp(w.rng.normal(0, 0.7, 3))
    if w.chance(0.5):
        levels[2] = levels[0]
    means = levels[np.searchsorted(np.sort(w.rng.integers(2, n, 2)), np.arange(n))]
    y = w.rng.poisson(means) if is_poisson else unit * w.rng.normal(means)
    (shape, rate), width = w.pick((1, 0.1), (0.01, 0.01)), short(w.pick(30, 1000) * unit)
    k, before = np.arange(1, n), np.cumsum(y)[:-1]

    def segment(total: Array, count: Any) -> tuple[Array, tuple[Any, ...]]:
        """A segment's log evidence, and its level's posterior."""
        if is_poisson:
            return (special.gammaln(shape + total) - (shape + total) * np.log(rate + count),
                    (stats.gamma, shape + total, 0, 1 / (rate + count)))
        term, mean, variance = normal_update(0, width ** 2, total / count, unit ** 2 / count)
        return (term + total ** 2 / (2 * count * unit ** 2) - np.log(count) / 2,
                (stats.norm, mean, variance ** 0.5))

    def exact() -> Marginals:
        (of_a, a), (of_b, b) = segment(before, k), segment(y.sum() - before, n - k)
        weights = normalise(of_a + of_b)
        return {"k": discrete_cdf(k, weights), "a": mixture_cdf(weights, *a),
                "b": mixture_cdf(weights, *b)}

    level = w.pick("ifelse(i <= k, a, b)", "a * step(k - i) + b * (1 - step(k - i))")
    law = w.law("poisson", "dpois", level) if is_poisson else w.normal(level, unit)
    prior = w.law("gamma", "dgamma", shape, rate) if is_poisson else w.normal(0, width)
    return w.case([w.loop(n, f"y[i] ~ {law}"), f"a ~ {prior}", f"b ~ {prior}",
                   f"k ~ {w.law('categorical', 'dcat', f'rep(1, {n - 1})')}"], exact, y=y)


def indicators(w: Writer) -> Case:
    """Selection among one to three covariates, which may be nearly alike, under a wide slab."""
    n, p, unit = w.whole(10, 30), w.whole(1, 3), w.unit()
    x = w.rng.normal(size=(n, 1)) + w.pick(0.1, 1, 3) * w.rng.normal(size=(n, p))
    x /= x.std(axis=0)
    y = unit * w.rng.normal(x[:, 0] * w.rng.uniform(2, 6) / n ** 0.5)
    width, share = short(w.pick(1, 10, 1000) * unit), w.pick(0.5, 0.2)

    def exact() -> Marginals:
        models = np.array(list(itertools.product((0, 1), repeat=p)))
        logs, means, sds = [], [], []
        for g in models:
            precision = (x * g).T @ (x * g) / unit ** 2 + np.eye(p) / width ** 2
            mean = np.linalg.solve(precision, (x * g).T @ y / unit ** 2)
            logs.append((mean @ precision @ mean - np.linalg.slogdet(precision)[1]) / 2
                        + g.sum() * special.logit(share))
            means.append(mean[0])
            sds.append(np.linalg.inv(precision)[0, 0] ** 0.5)
        weights = normalise(logs)
        return ({f"g{j + 1}": discrete_cdf(models[:, j], weights) for j in range(p)}
                | {"b1": mixture_cdf(weights, stats.norm, means, sds)})

    terms = range(1, p + 1)
    line = " + ".join(w.pick(f"g{j} * b{j} * x{j}[i]", f"x{j}[i] * (b{j} * g{j})") for j in terms)
    return w.case([w.observe(n, lambda mean: w.normal(mean, unit), line),
                   *(f"g{j} ~ {w.law('bernoulli', 'dbern', share)}" for j in terms),
                   *(f"b{j} ~ {w.normal(0, width)}" for j in terms)],
                  exact, y=y, **{f"x{j}": x[:, j - 1] for j in terms})


def unknown_trials(w: Writer) -> Case:
    """Binomial counts of which neither the probability nor the number of trials is known."""
    count, truth = w.whole(2, 10), round(w.log_uniform(10, 200))
    y = w.rng.binomial(truth, w.rng.uniform(0.1, 0.8), count)
    a, b = w.pick((1, 1), (2, 5), (0.5, 0.5))
    most, mean = w.pick(300, 1000), short(truth * w.log_uniform(0.5, 3))
    prior, log_prior = w.pick(
        (w.law("categorical", "dcat", f"rep(1, {most})"), stats.randint(1, most + 1).logpmf),
        (w.law("poisson", "dpois", mean), stats.poisson(mean).logpmf),
        (f"dnegbin(2 / (2 + {mean}), 2)", stats.nbinom(2, 2 / (2 + mean)).logpmf))

    def exact() -> Marginals:
        n = np.arange(y.max(), 20000)
        failures = b + count * n - y.sum()
        weights = normalise(log_prior(n) + special.betaln(a + y.sum(), failures) + sum(
            special.gammaln(n + 1) - special.gammaln(n - value + 1) for value in y))
        return {"n": discrete_cdf(n, weights),
                "p": mixture_cdf(weights, stats.beta, a + y.sum(), failures)}

    return w.case([w.each(count, f"y[i] ~ {w.binomial('n', 'p')}"), f"n ~ {prior}",
                   f"p ~ {w.law('beta', 'dbeta', a, b)}"], exact, y=y)


def hidden_states(w: Writer) -> Case:
    """A hidden Markov chain of two states, of which one shifts the mean."""
    n, unit, shift = w.whole(15, 40), w.unit(), w.log_uniform(1, 8)
    states = np.cumsum(w.rng.random(n) < w.pick(0.05, 0.15, 0.4)) % 2
    y = unit * w.rng.normal(shift * states)
    unknowns = [w.proportion("stay"),
                w.location("d", 0, short(w.pick(10, 100) * unit), [shift * unit], unit / 2)]

    def log_likelihood(stay: Array, d: Array) -> Any:
        total: Any = 0
        on: Any = 0.5  # the forward algorithm's P(z[i] = 1), given the values before y[i]
        for value in y:
            if_on = np.log(on) + log_normal(value, d, unit)
            either = np.logaddexp(if_on, np.log1p(-on) + log_normal(value, 0, unit))
            total, on = total + either, 1 - stay + (2 * stay - 1) * np.exp(if_on - either)
        return total

    step = w.pick("z[i - 1] * stay + (1 - z[i - 1]) * (1 - stay)",
                  "ifelse(z[i - 1] == 1, stay, 1 - stay)")
    return w.case([f"z[1] ~ {w.law('bernoulli', 'dbern', 0.5)}",
                   f"for (i in 2:{n}) {{ z[i] ~ {w.law('bernoulli', 'dbern', step)} }}",
                   w.observe(n, lambda mean: w.normal(mean, unit), "d * z[i]"),
                   *(u.text for u in unknowns)],
                  lambda: Grid(unknowns, log_likelihood).marginals(), y=y)


def tied_switches(w: Writer) -> Case:
    """Two to five binary causes of one measurement, which may be too precise for single flips."""
    p, unit = w.whole(2, 5), w.unit()
    sizes, shares = w.rng.integers(1, 4, p), w.rng.uniform(0.15, 0.85, p).round(2)
    noise = short(w.pick(0.02, 0.1, 0.5) * unit)
    y = w.rng.normal(unit * (sizes @ (w.rng.random(p) < shares)), noise)

    def exact() -> Marginals:
        states = np.array(list(itertools.product((0, 1), repeat=p)))
        weights = normalise(states @ special.logit(shares)
                            + log_normal(y, unit * (states @ sizes), noise))
        return {f"a[{j + 1}]": discrete_cdf(states[:, j], weights) for j in range(p)}

    terms = [f"size[{j}] * a[{j}]" for j in range(1, p + 1)]
    total = w.pick("inprod(a[], size[])", " + ".join(terms))
    return w.case([w.loop(p, f"a[i] ~ {w.law('bernoulli', 'dbern', 'share[i]')}"),
                   f"y ~ {w.normal(total, noise)}"], exact, y=y, size=sizes * unit, share=shares)


def occupancy(w: Writer) -> Case:
    """Sites that may be occupied, with imperfect detection or a zero-inflated count."""
    n, visits = w.whole(10, 50), w.pick(0, 2, 3, 6)
    present = w.rng.random(n) < w.rng.uniform(0.2, 0.9)
    y = present * (w.rng.binomial(visits, w.rng.uniform(0.1, 0.7), n) if visits
                   else w.rng.poisson(w.log_uniform(0.3, 10), n))
    y[0] = max(y[0], 1)  # or a vague prior leaves half of the mean's mass below the least double
    unknowns = [w.proportion("psi"), w.proportion("p") if visits else w.gamma("p", 0.01, 0.01, 1)]
    seen = np.count_nonzero(y)

    def log_likelihood(psi: Array, p: Array) -> Any:
        log_zero = visits * np.log1p(-p) if visits else -p
        natural = special.logit(p) if visits else np.log(p)
        return (seen * (np.log(psi) + log_zero) + y.sum() * natural
                + (n - seen) * np.log1p(psi * np.expm1(log_zero)))

    return w.case([w.loop(n, f"z[i] ~ {w.law('bernoulli', 'dbern', 'psi')}"),
                   w.observe(n, lambda mean: w.binomial(visits, mean) if visits
                             else w.law("poisson", "dpois", mean), "z[i] * p"),
                   *(u.text for u in unknowns)],
                  lambda: Grid(unknowns, log_likelihood).marginals(), y=y)


FAMILIES = [mixture, change_point, indicators, unknown_trials, hidden_states, tied_switches,
            occupancy]
