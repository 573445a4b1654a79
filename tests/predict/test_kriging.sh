#!/usr/bin/env bash
# Kriging from runs and from fits. On a line the exponential covariance is Markov, which gives closed
# forms: with a range of 1 / log 2, the correlation halves at each step.
. "$(dirname "$0")/common.sh"

cover='exp_cov(S, 1 / log(2))'
table line.csv site,x,z,y b,1,0,-2 c,2,0,0 d,4,0,2
sampled line "data { S = coords(x, z) }
  model { y ~ normal(w, 0.01); w ~ gp($cover, 2); total = sum(w + 0 * x, by = site) }" line.csv
predicts 0 line 'site,x,z e,5,0 f,3,0 g,4,0'; holds ! -s err
law 1 link 1 3; law 2 link 0.8 2.4; law 3 link 2 1e-4; law 3 observation 2 2e-4
predicts 0 line 'site,x,z e,3,0 f,3000,0'; has err '^new.csv:3: warning: 1 new point lies far'
law 2 link 0 4
predicts 1 line 'site,x e,5'; has err 'no column `z`'

# Two new sites in one sum have a covariance of 1.5.
predicts 0 line 'site,x,z e,5,0 e,6,0' --node total; law 1 total 1.5 '3 + 3.75 + 2 * 1.5'

# A new id at a fitted position is that site, and a new copy is unconditioned.
table years.csv site,year,x,z,y b,1,1,0,-2 c,1,2,0,0 b,2,1,0,2
sampled years "data { S = coords(x, z, id = site) }
  model { y ~ normal(w, 0.01); w ~ gp(exp_cov(S, 1 / log(2), by = year), 2) }" years.csv
predicts 0 years 'site,year,x,z a,1,1,0 c,2,2,0 b,0,1,0'
law 1 link -2 1e-4; law 2 link 1 3; law 3 link 0 4

# The copula kriges the scores, -1, 0 and 1 here; the new site has a margin of its own.
sampled copula "data { S = coords(x, z) }
  model { y ~ normal(w - 10 * x, 0.01); w ~ tgmrf(normal(10 * x, 2), $cover) }" line.csv
predicts 0 copula 'x,z 5,0' --node w; law 1 w 51 3
sampled near "data { S = coords(x, z) } model { y ~ normal(w - 10 * x, 0.01)
  w ~ tgmrf(normal(10 * x, 2), exp_cov(S, r, neighbours = 2)); r ~ uniform(1.442, 1.443) }" line.csv
predicts 0 near 'x,z 5,0 3,0 2,0' --node w; law 1 w 51 3; law 2 w 30.8 2.4; law 3 w 20 1e-4

# Ordinary kriging from two sites of correlation 1/2. The mean is estimated as 2, with variance 3. One
# step beyond, the simple weights are (0, 1/2), which leaves 3 + (1/2)^2 3.
table pair.csv x,z,y 1,0,1 2,0,3
fit_of pair "data { S = coords(x, z) }
  model { y ~ normal(m + w, 0.001); w ~ gp($cover, 2); rate = exp(m + w); far = square(m + w - 2.5) }" pair.csv
predicts 0 pair 'x,z 3,0'
law 1 link 2.5 3.75 1e-5; law 1 observation 2.5 3.75 0.003
close "$(figure 1 expected q97.5)" '2.5 + 1.959964 * sqrt(3.75)' 1e-5
predicts 0 pair 'x,z 3,0' --node rate
law 1 rate 'exp(2.5 + 3.75 / 2)' '(exp(3.75) - 1) * exp(5 + 3.75)' 1e-4
predicts 0 pair 'x,z 3,0' --node far; close "$(figure 1 far median)" '3.75 * 0.454936' 0.01
(echo x,z; seq -f '%g,0' 3 12000) >many.csv
fit_of insisted "data { S = coords(x, z) }
  model { y ~ normal(m + w, 0.001); w ~ gp(exp_cov(S, 1 / log(2), exact = true), 2) }" pair.csv
exits 0 predict insisted many.csv --draws 10; law 1 link 2.5 3.75 1e-5; law 11998 link 2 7 1e-5
fit_of series 'model { y ~ normal(m + w, 0.001); w ~ gmrf(ar1(x, 0.5), 2) }' pair.csv
predicts 0 series 'x 3'; law 1 link 2.5 3.75 1e-5

# A new group: the mean of two group means has variance (4 + 1/2) / 2. A sum of two rows is drawn.
table groups.csv g,y a,1 a,2 b,-3 b,-6
for effect in 'mu = m + u + 0 * one; u ~ gmrf(iid(g), s)' 'mu = u[g]; u ~ normal(m, s)'; do
  fit_of groups "data { one = g == g }
    model { y ~ normal(mu, 1); $effect; both = sum(exp(mu / 100), by = g) }" groups.csv --fix s=2
  predicts 0 groups 'g c'; law 1 expected -1.5 6.25 1e-5; law 1 observation -1.5 7.25 0.003
done
predicts 0 groups 'g c d c' --node both; law 1 both '2 * exp(-0.015 + 0.0003125)' '0.0025 * 0.971'

# Thousands of rows get their variances from one factorisation, and a few from a solve each.
awk 'BEGIN { print "x,z,t,c,y"
  for (i = 1; i <= 400; i++) print i * 7 % 41 "," i % 23 "," i % 30 "," i % 7 "," int(3 + 2 * sin(i / 9)) }' >plane.csv
awk 'BEGIN { print "x,z,t,c"; for (i = 1; i <= 4000; i++) print i / 99 "," i % 211 / 9 "," i % 33 "," i % 5 }' >grid.csv
fit_of plane 'model { y ~ poisson(exp(a + b * c + k * x + w + u)); u ~ gmrf(rw1(t), 0.2)
  w ~ gp(exp_cov(coords(x, z, lonlat = false), 9, neighbours = 5), 0.5) }' plane.csv --fix k=0.01
exits 0 predict plane grid.csv --draws 2
together=$(figure 3992 link sd)
sed -n '1p; 3993p' grid.csv >one.csv
exits 0 predict plane one.csv; close "$(figure 1 link sd)" "$together" 1e-6

# A name that the data say nothing of has no prediction.
fit_of unused 'model { y ~ normal(m, s); more = m + extra * x }' line.csv
predicts 0 unused 'x 1' --node more; has out '^1,more,NA'; has err warning
predicts 0 unused 'x 1'; law 1 expected 0 4/3 1e-3
