#!/usr/bin/env bash
# Totals and means, against closed forms. On a line the exponential covariance is Markov: with a range
# of 1 / log 2, the correlation halves at each step.
. "$(dirname "$0")/common.sh"

cover='exp_cov(S, 1 / log(2))'
table line.csv x,z,y 1,0,-2 2,0,0 4,0,2
sampled line "data { S = coords(x, z) } model { y ~ normal(w, 0.01); w ~ gp($cover, 2) }" line.csv

# Sites 5 and 6 have the means 1 and 1/2, the variances 3 and 3.75, and a covariance of 1.5.
grid='x,z,part,area 5,0,east,1 6,0,east,3 3,0,middle,2'
predicts 0 line "$grid" --sum expected --by part --threshold 1.5
has out '^part,quantity,mean,sd,q2.5,median,q97.5,p_above$'; holds "$(wc -l <out)" = 3
law 1 expected 1.5 9.75; law 2 expected 0.8 2.4; close "$(figure 1 expected p_above)" 0.5 0.04
predicts 0 line "$grid" --mean w --by part --weight area --threads 1
law 1 w 2.5/4 '(3 + 9 * 3.75 + 6 * 1.5) / 16'; cp out one
predicts 0 line "$grid" --mean w --by part --weight area --threads 3; same out one
predicts 0 line "$grid" --sum observation --weight 2; has out '^quantity,mean'
law 1 observation 4.6 '4 * 12.15'

predicts 1 line "$grid" --sum expected --by region; has err 'no such column; there are x, z, part'
predicts 1 line "$grid" --sum expected --weight part; has err '^new.csv:2: error: the weight is `east`'
predicts 1 line 'x,z,a 5,0,1 6,0,NA' --sum w --weight a; has err '^new.csv:3: .*`a` is missing'
predicts 1 line 'x,z,a 5,0,1 6,0,-1' --mean w --weight a; has err '^new.csv:3: .*0 or more'
predicts 1 line 'x,z,a 5,0,0' --mean w --weight a; has err 'has no mean'
predicts 1 line "$grid" --sum expectd; has err 'no `expectd`'
predicts 1 line "$grid" --sum x:expected; has err 'or one of link, expected, observation'
predicts 2 line "$grid" --sum w --mean w
predicts 2 line "$grid" --weight area

# Ordinary block kriging. The mean of the two sites is estimated as 2, with variance 3, and has the
# weight 1/2 + 3/4 in the total. A sum in the model is over the fitted rows, and says so.
table pair.csv x,z,y 1,0,1 2,0,3
fit_of pair "data { S = coords(x, z) }
  model { y ~ normal(m + w, 0.001); w ~ gp($cover, 2); block = mean(m + w); rate = exp(w / 4) }" pair.csv
predicts 0 pair 'x,z 3,0 4,0' --sum expected
close "$(figure 1 expected mean)" 4.75 1e-5; law 1 expected 4.75 '9.75 + 3 * 25 / 16' 0.06
predicts 0 pair 'x,z 3,0 4,0' --node block; has err 'warning: `block` .* over the fitted rows.*--mean'
predicts 0 pair 'x,z 3,0 4,0' --node rate; lacks err "fitted rows"

# Past the sites that are drawn exactly, the sum of n steps of an AR(1) has a known variance.
(echo x,z; seq -f '%g,0' 5 1004) >far.csv
exits 0 predict line far.csv --sum w --draws 1000; law 1 w 2 '4 * (3 * 1000 - 5)' 0.13

# New groups are shared by their rows. Rows that lack a --by column are taken for each fitted value.
table groups.csv g,t,y a,1,1 a,2,2 b,1,-3 b,2,-6
fit_of groups 'model { y ~ normal(t + u, 1); u ~ gmrf(iid(g), 2) }' groups.csv
predicts 0 groups 'g c c d' --sum observation --by t; has err 'once for each of the 2 fitted values'
has out '^2,observation'; law 1 observation 3 '4 * 5 + 3' 0.06; law 2 observation 6 23 0.06
table regions.csv g,region,size a,north,2 b,south,5
fit_of joined 'model { y ~ normal(m, 1) }' groups.csv regions.csv
predicts 0 joined 'g a b b' --sum expected --by region --weight size
law 1 expected -3 1 0.06; law 2 expected -15 25 0.06

# With a flat intercept, the fitted rows' total has the posterior gamma(their count, 1), whatever
# the effects. Draws about the mode would make its mean half as large again.
awk 'BEGIN { print "id,y"; for (i = 1; i <= 200; i++) print i "," (i % 3 ? 0 : i % 7) }' >counts.csv
seen=$(awk -F, 'NR > 1 { sum += $2 } END { print sum }' counts.csv)
for method in reml ml; do
  fit_of counts 'model { y ~ poisson(exp(a + u)); u ~ gmrf(iid(id), 1.5) }' counts.csv --method $method
  exits 0 predict counts counts.csv --sum expected; close "$(figure 1 expected mean)" "$seen" 1
done
# A new group's is the lognormal mean.
fit_of counts 'model { y ~ poisson(exp(u)); u ~ gmrf(iid(id), 0.5) }' counts.csv
predicts 0 counts 'id 201 202' --sum expected; law 1 expected '2 * exp(1 / 8)' '2 * (exp(1 / 2) - exp(1 / 4))'

# One row whose log is all but unknown does not decide the mean.
table slope.csv x,y -1,100 1,100 -1,100 1,100
fit_of slope 'model { y ~ poisson(exp(a + b * x) / (1 + (x > 9) * 1e9)) }' slope.csv
predicts 0 slope 'x 0 140' --sum expected; has err '^new.csv:3: warning: .* ran wild'
close "$(figure 1 expected mean)" 100 1
