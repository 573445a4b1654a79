"""The grid against closed forms, and the judge against draws that are known to be right or not."""
import tempfile
import unittest
from pathlib import Path

import numpy as np
from scipy import stats

from exact import Grid, mixture_cdf
from judge import MOST_ERRORS, worst_disagreement
from writer import Writer

WRITER = Writer(np.random.default_rng(1))


class ExactAnswers(unittest.TestCase):
    def agrees(self, points, cdf):
        self.assertGreater(len(points), 12)
        for t, p in points:
            self.assertAlmostEqual(p, cdf(t), delta=0.001)

    def test_narrow_modes_far_from_any_landmark(self):
        a, b = stats.t(4, -7321.3, 1e-3), stats.norm(412.7, 30)
        x = WRITER.location("x", 0, 1e9, [], 1)
        grid = Grid([x], lambda x: np.logaddexp(a.logpdf(x), np.log(3) + b.logpdf(x)))
        self.agrees(grid.marginals()["x"], lambda t: (a.cdf(t) + 3 * b.cdf(t)) / 4)

    def test_modes_in_two_dimensions(self):
        a, b = stats.norm(-55.5, 0.01), stats.norm(900, 2)
        unknowns = [WRITER.location(name, 0, 1e6, [], 1) for name in "xy"]
        grid = Grid(unknowns, lambda x, y: np.logaddexp(a.logpdf(x) + b.logpdf(y),
                                                        b.logpdf(x) + a.logpdf(y)))
        self.agrees(grid.marginals()["y"], lambda t: (a.cdf(t) + b.cdf(t)) / 2)

    def test_a_funnel_with_cauchy_tails(self):
        unknowns = [WRITER.location("x", 0, 1e9, [], 1), WRITER.gamma("prec", 0.5, 0.5, 1)]
        marginals = Grid(unknowns, lambda x, prec: stats.norm.logpdf(x, 3, prec**-0.5)).marginals()
        self.agrees(marginals["x"], stats.cauchy(3).cdf)
        self.agrees(marginals["prec"], stats.chi2(1).cdf)

    def test_a_tail_beyond_the_grid_is_refused(self):
        with self.assertRaises(ArithmeticError):
            Grid([WRITER.gamma("x", 0.001, 0.001, 1)], lambda x: 0 * x)

    def test_the_judge_sees_a_lost_mode_of_three_percent(self):
        exact = {"x": mixture_cdf(np.array([0.97, 0.03]), stats.norm, [0, 50], 1)}
        rng = np.random.default_rng(1)
        for share, is_wrong in (0.03, False), (0, True):
            with tempfile.TemporaryDirectory() as folder:
                run = Path(folder)
                (run / "summary.csv").write_text("parameter,ess_bulk,ess_tail\nx,1000,1000\n")
                np.savetxt(run / "draws.csv", rng.normal(50 * (rng.random(4000) < share)),
                           header="x", comments="")
                self.assertEqual(worst_disagreement(run, exact)[0] > MOST_ERRORS, is_wrong)


if __name__ == "__main__":
    unittest.main()
