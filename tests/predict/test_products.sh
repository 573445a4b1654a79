#!/usr/bin/env bash
# Products of structures through every command, with forecasts whose laws are known.
. "$(dirname "$0")/common.sh"

table edges.csv from,to a,b b,c
table panel.csv area,t,y a,1,1 b,1,0 c,1,-1 a,2,-1 b,2,2 c,2,0 a,3,3 b,3,-1 c,3,1
graph='data { W = graph("edges.csv", area) }'
# fitted FIELD [OPTION...] fits data that all but reveal the field.
fitted() {
  echo "$graph model { y ~ normal(m + u, 0.001); u ~ gmrf($1, 2) }" >m.tgm
  exits 0 fit m.tgm panel.csv --out fit --force "${@:2}"
}

# The next period is rho times the last, with (1 - rho^2) of the variance. The inverse of the CAR's
# precision has 7/6 for area a.
fitted 'kron(ar1(t, 0.5), car(W, 0.5))' --fix m=0
predicts 0 fit 'area,t a,4'; law 1 link 1.5 '4 * 0.75 * 7 / 6' 0.001
sampled run "$graph model { y ~ normal(u, 0.001); u ~ gmrf(kron(car(W, 0.5), ar1(t, 0.5)), 2) }" panel.csv
predicts 0 run 'area,t a,4'; law 1 link 1.5 '4 * 0.75 * 7 / 6'

# Type IV takes both margins out of the data, which leaves 13/9 at (a, 3). Each step adds an
# intrinsic CAR, whose variance at a is 5/9, and the new period sums to zero.
fitted 'kron(rw1(t), icar(W))' --fix m=0
predicts 0 fit 'area,t a,4 a,5'
law 1 link 13/9 '4 * 5 / 9' 0.001; law 2 link 13/9 '8 * 5 / 9' 0.001
sampled run "$graph model { y ~ normal(u, 0.001); u ~ gmrf(kron(rw1(t), icar(W)), 2) }" panel.csv
predicts 0 run 'area,t a,4 b,4 c,4'; law 1 link 13/9 '4 * 5 / 9'
close "$(figure 1 link mean) + $(figure 2 link mean) + $(figure 3 link mean)" 0 1e-4
exits 0 report run
exits 0 simulate run.tgm panel.csv --seed 1

# A walk on three times has the variances 5/9, 2/9 and 5/9. Its steps keep the scale that those gave.
scale='(50 / 729) ^ (1 / 3)'
fitted 'rw1(t, scaled = true)' --fix m=0
predicts 0 fit 'area,t a,5'; law 1 link 5/9 "8 / $scale" 0.001
fitted 'kron(iid(area), rw1(t, scaled = true))' --fix m=0
predicts 0 fit 'area,t a,4'; law 1 link 2 "4 / $scale" 0.001

# The multivariate CAR is a product, and a product with independent levels is a set of copies.
same_fit() {
  fitted "$1"; grep '^m2ll' fit/criteria.csv | cut -d, -f2 >want
  fitted "$2"; near fit/criteria.csv m2ll value "$(cat want)" 1e-5
}
same_fit 'mcar(W, t, 0.5, identity(3) + 1)' 'kron(correlated(t, identity(3) + 1), car(W, 0.5))'
same_fit 'leroux(W, 0.5, by = t)' 'kron(iid(t), leroux(W, 0.5))'

refuses() { echo "$graph model { y ~ normal(u, 1); u ~ $1 }" >m.tgm; exits 1 check m.tgm panel.csv; has err "$2"; }
refuses 'gmrf(kron(rw1(t), ar1(t, 0.5)))' 'both factors of kron run over `t`'
refuses 'gmrf(kron(rw1(t), W))' 'structure'
refuses 'tgmrf(gamma(2, 2), kron(rw1(t), car(W, 0.5)))' 'gives no copula'
