"""The simulation designs of Prates et al. (2015, section 5) and Prates et al. (2022, section 5)."""
import math
import random
from pathlib import Path
from typing import NamedTuple

MODELS = Path(__file__).resolve().parent / "models"


class Generator(NamedTuple):
    name: str
    model: str
    nu: float


class Study(NamedTuple):
    name: str
    year: int
    sites: list[tuple[int, int]]
    times: int
    b: tuple[float, float]
    rhos: dict[str, float]
    generators: list[Generator]
    models: list[str]
    warmup: int
    draws: int
    most_integrated: float = math.inf  # data sets that get the integrated LPML, where it is costly

    def model_file(self, model: str) -> str:
        return str(MODELS / f"{self.year}_{model.lower()}.tgm")

    def truth(self, generator: Generator) -> dict[str, float]:
        return {"b[intercept]": self.b[0], "b[x]": self.b[1], **self.rhos, "nu": generator.nu}

    def fixed(self, generator: Generator) -> list[str]:
        """The options that hold `tgmc simulate` at the true values."""
        values = {"b": ",".join(map(str, self.b)), **self.rhos, "nu": generator.nu}
        return [word for name, value in values.items() for word in ("--fix", f"{name}={value}")]

    def covariates(self, seed: int) -> str:
        """A table of sites and times, with a fresh standard normal covariate."""
        source = random.Random(seed)
        rows = [f"{site},{east},{north},{time},{source.gauss(0, 1):.6f}\n"
                for site, (east, north) in enumerate(self.sites, 1)
                for time in range(1, self.times + 1)]
        return "site,east,north,time,x\n" + "".join(rows)


# In metres: 40 major sites 60 apart, and 120 minor ones at the points of a 20 m grid that share
# neither a row nor a column with them.
SNAIL_PLOT = [(east, north) for east in range(60, 301, 20) for north in range(60, 501, 20)
              if (east % 60 == 0) == (north % 60 == 0)]
GRID = [(east, north) for east in range(6) for north in range(5)]

STUDIES = [
    Study("counts", 2015, SNAIL_PLOT, 1, (1, 0.7), {"rho": 0.8},
          [Generator("LN1", "LN", 2), Generator("LN2", "LN", 6.5), Generator("GSC", "GSC", 2),
           Generator("GSH", "GSH", 2)],
          ["LN", "GSC", "GSH"], warmup=150, draws=350),
    Study("presences", 2015, SNAIL_PLOT, 1, (1, 0.7), {"rho": 0.8},
          [Generator("logit1", "logit", 2), Generator("logit2", "logit", 1),
           Generator("beta-logit", "beta-logit", 2)],
          ["logit", "beta-logit"], warmup=200, draws=500, most_integrated=25),
    Study("space-time", 2022, GRID, 10, (1, -0.1), {"rho_s": 0.97, "rho_t": 1.71, "rho_st": 0.77},
          [Generator("GI", "GI", 0.1), Generator("GSC", "GSC", 2), Generator("GSH", "GSH", 0.27),
           Generator("LN", "LN", 0.27)],
          ["GI", "GSC", "GSH", "LN"], warmup=250, draws=700),
]
