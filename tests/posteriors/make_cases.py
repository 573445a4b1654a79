"""Simulates the data of some cases, and prints their posterior means and sds, found without MCMC.

usage: /usr/bin/python3 make_cases.py
"""
import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special, stats

Array = NDArray[np.float64]
CASES = Path(__file__).with_name("cases")


def write_data(case: str, **data: Any) -> None:
    text = json.dumps({name: values.tolist() for name, values in data.items()})
    (CASES / case / "data.json").write_text(text + "\n", encoding="utf-8")


def print_moments(case: str, log_weights: Array, **nodes: Any) -> None:
    weights = special.softmax(log_weights)
    for name, values in nodes.items():
        mean = np.sum(weights * values)
        print(f"{case} {name} {mean:.4g} {np.sqrt(np.sum(weights * (values - mean) ** 2)):.3g}")


def meta_analyses(rng: np.random.Generator) -> None:
    se = rng.integers(8, 18, 8)
    y = rng.normal(6, np.hypot(se, 3)).round()

    write_data("sd_near_zero", y=y, se=se)
    log_tau = np.arange(-200, 8, 0.005)
    variances = se ** 2 + np.exp(2 * log_tau)[:, None]
    precision = (1 / variances).sum(axis=1) + 1e-6
    logs = (0.1 * log_tau - 0.1 * np.exp(log_tau) - np.log(precision) / 2
            - (np.log(variances) + y ** 2 / variances).sum(axis=1) / 2
            + (y / variances).sum(axis=1) ** 2 / (2 * precision))
    print_moments("sd_near_zero", logs, tiny=log_tau < np.log(3.6e-6), tau=np.exp(log_tau))

    # A t is a normal whose precision is gamma, which is averaged over 400 of its quantiles.
    write_data("centred_t_effects", y=y, se=se)
    mu, tau = np.meshgrid(np.linspace(-25, 30, 56), np.exp(np.linspace(-9, 6, 151)), sparse=True)
    inflation = 1 / stats.gamma(2, scale=0.5).ppf((np.arange(400) + 0.5) / 400)
    logs = stats.norm.logpdf(mu, 0, 5) + stats.cauchy.logpdf(tau, 0, 5) + np.log(tau)
    for value, error in zip(y, se):
        sds = np.sqrt(error ** 2 + tau[..., None] ** 2 * inflation)
        logs += np.log(stats.norm.pdf(value, mu[..., None], sds).mean(axis=2))
    print_moments("centred_t_effects", logs, mu=mu, tau=tau)


def unknown_trials(rng: np.random.Generator) -> None:
    y = rng.binomial(120, 0.2, 5)
    write_data("unknown_trials", y=y)
    n = np.arange(y.max(), 1001)
    logs = special.betaln(1 + y.sum(), 1 + 5 * n - y.sum()) + sum(
        special.gammaln(n + 1) - special.gammaln(n - value + 1) for value in y)
    print_moments("unknown_trials", logs, n=n)


def log_evidence(rng: np.random.Generator, counts: Array, covariance: Array) -> float:
    """Of Poisson counts whose log means are normal: Laplace's method, corrected by importance."""
    precision, eta = linalg.inv(covariance), np.log(counts + 0.5)
    for _ in range(6):
        factor = linalg.cholesky(precision + np.diag(np.exp(eta)))
        eta += linalg.cho_solve((factor, False), counts - np.exp(eta) - precision @ eta)
    steps = linalg.solve_triangular(factor, rng.normal(size=(len(eta), 500)))
    steps = np.hstack([steps, -steps])
    excess = -np.exp(eta) @ (np.expm1(steps) - steps - steps ** 2 / 2)
    return float(counts @ eta - np.exp(eta).sum() - eta @ precision @ eta / 2
                 - np.linalg.slogdet(covariance)[1] / 2 - np.log(factor.diagonal()).sum()
                 + special.logsumexp(excess))


def mix_near_one(rng: np.random.Generator) -> None:
    """Counts over a surface that is smoother than an intrinsic CAR."""
    row, col = np.divmod(np.arange(400), 25)
    distances = np.hypot(row - row[:, None], col - col[:, None])
    x = rng.normal(size=400).round(2)
    surface = linalg.cholesky((1 + distances / 2) * np.exp(-distances / 2), lower=True)
    counts = rng.poisson(np.exp(1 + 0.3 * x + 1.2 * surface @ rng.normal(size=400)))
    np.savetxt(CASES / "mix_near_one/data.csv", np.column_stack([row, col, x, counts]), "%g", ",",
               header="row,col,x,n", comments="")
    icar = linalg.pinvh(np.diag((distances == 1).sum(axis=1)) - 1.0 * (distances == 1))
    icar /= stats.gmean(icar.diagonal())
    sd, logit = np.meshgrid(np.linspace(0.6, 1.5, 19), np.linspace(0, 11, 12))
    mix = special.expit(logit)
    logs = np.reshape([
        log_evidence(np.random.default_rng(1), counts.astype(float), 100 * (1 + np.outer(x, x))
                     + s ** 2 * (m * icar + (1 - m) * np.eye(400)))
        for s, m in zip(sd.flat, mix.flat)], sd.shape) - sd ** 2 / 8 + np.log(mix * (1 - mix))
    assert special.softmax(logs)[1:-1, 1:-1].sum() > 0.99, "the grid is too narrow"
    print_moments("mix_near_one", logs, sd_w=sd, mix=mix)


if __name__ == "__main__":
    for make in meta_analyses, unknown_trials, mix_near_one:
        make(np.random.default_rng(1))
