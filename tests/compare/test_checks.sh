#!/usr/bin/env bash
# The checks find excess zeros and a trend in space, and pass the models that allow for them.
. "$(dirname "$0")/common.sh"

awk 'BEGIN { print "from,to"; for (i = 1; i < 40; i++) print i "," i + 1 }' >path.csv
awk 'BEGIN {
  print "area,count,y"
  for (i = 40; i > 0; i--) printf "%d,%d,%.4f\n", i, (i % 2) * (5 + i % 7), sin(i / 5) + 0.3 * cos(i * i)
}' >rows.csv

sample plain 'model { count ~ poisson(m); m ~ gamma(1, 0.1) }' rows.csv
sample inflated 'model { count ~ zip(p_zero = p, mean = m); m ~ gamma(1, 0.1); p ~ uniform(0, 1) }' rows.csv
exits 0 compare plain inflated --checks --csv
close "$(figure plain zeros observed)" 0.5 0
close "$(figure plain maximum observed)" 11 0
close "$(figure plain zeros p)" 0 0.001
close "$(figure inflated zeros p)" 0.5 0.15
close "$(figure plain mean p)" 0.5 0.1
lacks out moran

common='data { W = graph("path.csv", area) }
model { b ~ normal(0, 1); s ~ half_normal(1)'
sample flat "$common; y ~ normal(b, s) }" rows.csv
sample smooth "$common; y ~ normal(b + u, s); u ~ gmrf(icar(W), 0.15) }" rows.csv
exits 0 compare flat smooth --checks --csv
moran=$(awk -F, 'NR > 1 { y[$1] = $3; mean += $3 / 40 } END {
  for (i = 1; i <= 40; i++) {
    squares += (y[i] - mean) ^ 2
    if (i > 1) products += (y[i] - mean) * (y[i - 1] - mean)
  }
  print 40 / 39 * products / squares
}' rows.csv)
close "$(figure flat moran observed)" "$moran" 0.03
close "$(figure flat moran p)" 0 0.001
# Given s, b + u is normal, so a grid over s gives independent draws of the posterior. 200,000 of
# them give these values, and the tolerances are four Monte Carlo errors at an ESS of 700.
close "$(figure smooth moran observed)" 0.0738 0.024
close "$(figure smooth moran p)" 0.331 0.071
lacks out zeros
exits 0 compare flat
has out "Moran's I.*data higher"
