#!/usr/bin/env bash
# What a grid may lack, thresholds, and warnings of extrapolation.
. "$(dirname "$0")/common.sh"

# Only what the quantity reads is needed: here neither the trials, nor the villages.
awk 'BEGIN { print "village,x,z,n,y,age"
  for (i = 1; i <= 30; i++) print i "," i % 6 "," int(i / 6) ",20," i * 7 % 11 "," i % 4 }' >villages.csv
fit_of villages 'data { S = coords(x, z, lonlat = false); older = age > 1 }
  model { y ~ binomial(n, inv_logit(a + w + u + b * older)); w ~ gp(exp_cov(S, 2), 0.5)
    u ~ gmrf(iid(village), 0.3); prevalence = inv_logit(a + w); common = prevalence > 0.2
    by_age = exp(a + b * older) }' villages.csv
predicts 0 villages 'x,z,n,age,village 2.5,1,5,3,new' --node prevalence --threshold 0.2
whole=$(figure 1 prevalence mean) above=$(figure 1 prevalence p_above)
predicts 0 villages 'x,z 2.5,1' --node prevalence; holds ! -s err
close "$(figure 1 prevalence mean)" "$whole" 1e-7
predicts 0 villages 'x,z 2.5,1' --node common; close "$(figure 1 common mean)" "$above" 0.01
predicts 0 villages 'age 3' --node by_age
predicts 1 villages 'x,z 2.5,1' --node by_age; has err 'no column `age`'
predicts 1 villages 'x,z,age 2.5,1,0'; has err 'no column `n`'
# A row finds an element by its label, which the node's own definition does not name.
table groups.csv g,y a,1 a,2 b,-3 b,-6
fit_of groups 'model { y ~ normal(u[g], 1); u ~ normal(0, s); rate = exp(-u) }' groups.csv --fix s=2
predicts 0 groups 'other 1' --node rate; has err 'no column `g`'

# Group a has the mean 4/3 and the variance 4/9, so 2 is one sd above.
predicts 0 groups 'g a' --threshold 2; has out ',q97.5,p_above$'
close "$(figure 1 link p_above)" 0.1586553 1e-6
close "$(figure 1 observation q97.5)" '4 / 3 + 1.959964 * sqrt(13 / 9)' 1e-5
predicts 0 groups 'g a' --node rate --threshold 0.1353353; close "$(figure 1 rate p_above)" 0.8413447 1e-3
predicts 0 groups 'g a' --node rate --threshold -1; close "$(figure 1 rate p_above)" 1 0
predicts 0 groups 'g a' --node observation; holds "$(wc -l <out)" = 2
predicts 2 groups 'g a' --threshold high

fit_of noise 'model { y ~ normal(0, s); spread = 2 * s }' groups.csv
predicts 0 noise 'g a' --node spread; has err 'warning: `spread` has an sd of 0'

# A node keeps its name, though it be that of a line.
fit_of named 'model { y ~ normal(2 * expected, 1); expected = m * (g == g) }' groups.csv
predicts 0 named 'g a' --node expected; law 1 expected -0.75 1/16 1e-5
predicts 0 named 'g a' --mean expected; has err 'note: `expected` here means'; law 1 expected -1.5 1/4

table steps.csv t,y 1,3 2,5 3,4 5,9 6,8
fit_of walk 'model { y ~ poisson(exp(a + f)); f ~ gmrf(rw1(t, scaled = true), 0.5) }' steps.csv
predicts 0 walk 't 2 4'; holds ! -s err
predicts 0 walk 't 2 9 7'; has err '^new.csv:3: warning: 2 new rows lie beyond the ends of the walk `f`'
predicts 0 walk 't 0'; has err 'warning: 1 new row lies beyond'

# A run forecasts a scaled walk at the fitted scale. On three times, that is (50 / 729)^(1/3).
table three.csv t,y 1,-1 2,0 3,1
sampled scaled 'model { y ~ normal(f, 0.001); f ~ gmrf(rw1(t, scaled = true), 2) }' three.csv
predicts 0 scaled 't 4'; law 1 expected 1 '4 / (50 / 729) ^ (1 / 3)'
