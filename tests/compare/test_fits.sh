#!/usr/bin/env bash
# Ranks fits by AIC, and refuses those whose likelihoods are not of one kind.
. "$(dirname "$0")/common.sh"

awk 'BEGIN {
  print "site,x,y"
  for (i = 0; i < 60; i++) print "s" i % 10 "," i / 30 "," int(exp(i / 30 + sin(i % 10)) + i % 3)
}' >rows.csv
fit() {
  printf 'model { y ~ poisson(exp(%s + u)); u ~ gmrf(%s, s) }\n' "$2" "$3" >"$1.tgm"
  exits 0 fit "$1.tgm" rows.csv --out "$1" "${@:4}"
}
fit slope 'a + b * x' 'iid(site)'
fit by_row 'a + b * x' 'iid()'
fit level a 'iid(site)'
fit slope_ml 'a + b * x' 'iid(site)' --method ml
fit level_ml a 'iid(site)' --method ml

exits 0 compare level_ml slope_ml --csv
holds "$(figure slope_ml aic rank)$(figure level_ml aic rank)" = 12
near level_ml/criteria.csv aic value "$(figure level_ml aic value)" 1e-6
near level_ml/criteria.csv m2ll value "$(figure level_ml m2ll value)" 1e-6
exits 0 compare by_row slope
has out 'AIC +slope .* best'

exits 1 compare slope level
has err 'different fixed effects'
exits 1 compare slope slope_ml
has err 'fitted by reml and slope_ml by ml'
exits 2 compare slope --bayes-factors
sample run 'model { y ~ poisson(m); m ~ gamma(1, 1) }' rows.csv
exits 1 compare run slope
has err 'slope is a fit and run a run'
