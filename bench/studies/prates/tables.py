"""Sets a study's results beside the published ones, as Markdown.

published.csv has the figures of Tables 1 to 4 of Prates et al. (2015), and Table 2 of Prates et al.
(2022). Where a cell has two parts, ours comes first.
"""
import csv
from pathlib import Path
from statistics import fmean, median, stdev

from designs import Generator, Study
from fits import Fit

# For each generator, its data sets; for each of those, the fit of each model.
Results = dict[Generator, list[dict[str, Fit]]]

LEAST_ESS = 100
MOST_RHAT = 1.05

with open(Path(__file__).with_name("published.csv"), newline="", encoding="utf-8") as source:
    PUBLISHED = {(row["study"], row["generator"], row["model"], row["quantity"]): row
                 for row in csv.DictReader(source)}


def markdown(header: list[str], rows: list[list[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def parameter_cells(study: Study, generator: Generator, model: str, name: str,
                    fits: list[Fit]) -> list[str]:
    """The mean of the posterior means and of the posterior sds, and the HPD intervals' coverage."""
    estimates, truth = [fit.estimates[name] for fit in fits], study.truth(generator)[name]
    ours = f"{fmean(e.mean for e in estimates):.2f} ({fmean(e.sd for e in estimates):.2f})"
    if name != "nu" or model == generator.model:
        ours += f" {fmean(e.hpd_low <= truth <= e.hpd_high for e in estimates):.0%}"
    paper = PUBLISHED[study.name, generator.name, model, name]
    coverage = f" {paper['coverage']}%" if paper["coverage"] else ""
    return [ours, f"*{paper['value']} ({paper['sd']}){coverage}*"]


def lpml_cells(study: Study, generator: Generator, model: str, fits: list[Fit]) -> list[str]:
    values = [fit.criteria["lpml"] for fit in fits]
    paper = PUBLISHED[study.name, generator.name, model, "lpml"]
    return [f"{fmean(values):.1f} ({stdev(values):.1f})",
            f"*{float(paper['value']):.1f} ({float(paper['sd']):.1f})*"]


def estimates_table(study: Study, results: Results) -> str:
    rows = []
    for generator, data_sets in results.items():
        fits = {model: [fitted[model] for fitted in data_sets] for model in study.models}
        for name, truth in study.truth(generator).items():
            rows.append([generator.name, f"`{name}` = {truth:g}"])
            for model in study.models:
                rows[-1] += parameter_cells(study, generator, model, name, fits[model])
        if (study.name, generator.name, generator.model, "lpml") in PUBLISHED:
            rows.append([generator.name, "LPML"])
            for model in study.models:
                rows[-1] += lpml_cells(study, generator, model, fits[model])
    return markdown(["Data", "Truth", *(cell for m in study.models for cell in (m, "*paper*"))], rows)


def selection_cell(study: Study, data_sets: list[dict[str, Fit]], criterion: str) -> str:
    winners = [max((fitted[model].criteria[criterion], model) for model in study.models)[1]
               for fitted in data_sets if all(criterion in fit.criteria for fit in fitted.values())]
    return " / ".join(f"{100 * winners.count(model) / len(winners):.0f}" for model in study.models)


def selection_table(study: Study, results: Results) -> str:
    rows = []
    for generator, data_sets in results.items():
        paper = [PUBLISHED.get((study.name, generator.name, model, "selected")) for model in study.models]
        rows.append([generator.name, selection_cell(study, data_sets, "lpml"),
                     "*" + (" / ".join(row["value"] for row in paper if row) or "none") + "*",
                     selection_cell(study, data_sets, "lpml_integrated")])
    return markdown(["Data", f"% choosing {' / '.join(study.models)} by LPML", "*paper*",
                     "by integrated LPML"], rows)


def is_short(fit: Fit) -> bool:
    return not all(e.ess_bulk >= LEAST_ESS and e.rhat <= MOST_RHAT for e in fit.estimates.values())


def convergence_table(study: Study, results: Results) -> str:
    rows = []
    for model in study.models:
        fits = [fitted[model] for data_sets in results.values() for fitted in data_sets]
        least = [min(e.ess_bulk for e in fit.estimates.values()) for fit in fits]
        rows.append([model, str(len(fits)), str(sum(map(is_short, fits))), f"{median(least):.0f}",
                     f"{fmean(fit.cpu_seconds for fit in fits):.2f}"])
    return markdown(["Model", "Fits", f"With an ESS under {LEAST_ESS} or R-hat over {MOST_RHAT}",
                     "Median of the least ESS", "CPU s a fit"], rows)


def report(study: Study, results: Results) -> str:
    tables = (table(study, results) for table in (estimates_table, selection_table, convergence_table))
    return "\n\n".join([f"## {study.name}", *tables]) + "\n"
