#!/usr/bin/env bash
# What the command says of modes, and that its promises hold with several. The data are invented.
source "$(dirname "$0")/../cli/common.sh"

said() { tr -s ' \n' ' ' <out >said && has said "$1"; }

# m is 10 or -10, and the prior gives the first odds of exp(1.6), which is a share of 0.832.
echo 'model { y ~ normal(m^2, 0.5); m ~ normal(2, 5); up = m > 0 }' >roots.tgm
echo '{"y": 100}' >roots.json
exits 0 run roots.tgm roots.json --seed 1 --out roots
has out '^Converged'
near roots/summary.csv up mean 0.832 0.03
said 'has 2 modes, and the chains move between them: 8.% at m = (10|9\.99).*; 1.% at m = -(10|9\.99)'
lacks said relabelling
exits 0 summary roots
said 'has 2 modes, and the chains move between them'

# The same draws from a run that is lengthened, and from a chain that is run apart.
exits 0 run roots.tgm roots.json --seed 1 --draws 400 --threads 1 --out whole
exits 0 run roots.tgm roots.json --seed 1 --draws 150 --threads 2 --out part
exits 0 resume part --draws 250
same whole/draws.csv part/draws.csv
exits 0 run roots.tgm roots.json --seed 1 --draws 400 --chain-id 2 --out second
grep '^2,' whole/draws.csv >expected
grep '^2,' second/draws.csv >got
holds -s got
same expected got

# Initial values are obeyed, and the verdict tells of the heavier mode.
echo '{"m": -10}' >low.json
exits 0 run roots.tgm roots.json --seed 1 --init low.json --out low
near low/summary.csv m mean -10 0.01
has out '^Not converged'
said 'no chain reached the heavier mode that the search found'

# Two labellings are explained; one that is chosen by --init passes.
echo 'model { for (i in 1:8) { z[i] ~ categorical(c(1, 1)); y[i] ~ normal(m[z[i]], 1) }
  m[1:2] ~ normal(0, 20) }' >mixture.tgm
echo '{"y": [-9.1, -10.4, -10.2, -11.0, 9.5, 10.3, 10.9, 9.2]}' >mixture.json
exits 0 run mixture.tgm mixture.json --seed 1 --out mixture
said 'look like relabellings'
near mixture/summary.csv 'z[1]' mean 1.5 0.05
echo '{"m": [-10, 10], "z": [1, 1, 1, 1, 2, 2, 2, 2]}' >labelled.json
exits 0 run mixture.tgm mixture.json --seed 1 --init labelled.json --out labelled
has out '^Converged'
said 'relabellings of the one that --init chose'

# The posterior mean is 25, which is 25 sds out in the prior.
echo 'model { y ~ normal(m, 1); m ~ normal(0, 1) }' >conflict.tgm
echo '{"y": 50}' >conflict.json
exits 0 run conflict.tgm conflict.json --seed 1 --out conflict
said 'The prior and the data conflict. The data pull m to 2[45]'

# An ordinary run hears nothing of all this.
exits 0 run areas.tgm areas.csv --seed 1 --out ordinary
lacks out 'modes|conflict'

# A fit leaves the outliers at its start. By symmetry the rest put the optimum just below 100.
echo 'model { y ~ student_t(4, m, 1) }' >outliers.tgm
echo '{"y": [-0.2, 0, 0.2, 99, 99.5, 99.5, 100, 100, 100, 100.5, 100.5, 101]}' >outliers.json
exits 0 fit outliers.tgm outliers.json --method ml --out outliers
near outliers/estimates.csv m estimate 99.98 0.02

# A frequency is found among its aliases, beside a random effect.
awk 'BEGIN { print "x,g,y"; for (i = 1; i <= 60; i++) { x = 10 * (i * 0.618034 % 1)
  printf "%g,%s,%g\n", x, "g" i % 6, 2 * sin(6.3 * x) + (i % 6 - 2.5) / 2 + 0.2 * sin(i * i) } }' >wave.csv
echo 'model { y ~ normal(m + a * sin(w * x) + u[g], s); w ~ uniform(0, 10); u ~ normal(0, t) }' >wave.tgm
exits 0 fit wave.tgm wave.csv --method ml --out wave
near wave/estimates.csv w estimate 6.3 0.02
