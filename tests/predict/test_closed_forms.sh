#!/usr/bin/env bash
# Predictions from runs whose predictive distributions are known.
. "$(dirname "$0")/common.sh"

# A line through five points with an sd of 1: at x the mean is 3 + 0.8 (x - 3), and its variance
# 1/5 + (x - 3)^2 / 10. Neither the new rows nor the dropped one may move a centre or a scale.
table line.csv x,y 1,1 2,3 3,2 4,5 5,4 50,0
priors='a ~ normal(0, 1000); b ~ normal(0, 1000)'
for mean in 'a + b * scale(x)' 'a + b * (x - mean(x)) / sd(x)' 'a + b * x / max(x)' \
  'design(x, scale = true) * b + 0 * a'; do
  sampled line "data { keep(x < 9) } model { y ~ normal($mean, 1); $priors }" line.csv
  predicts 0 line 'x 3 13'
  law 1 expected 3 0.2; law 2 link 11 10.2; law 1 observation 3 1.2
done
has out '^x,quantity,mean,sd,q2.5,median,q97.5$'
holds "$(cut -d, -f2 out | xargs)" = 'quantity link expected observation link expected observation'
close "$(figure 1 observation q97.5)" '3 + 1.96 * sqrt(1.2)' 0.2
sampled line "model { for (i in 1:length(y)) { y[i] ~ normal(a + b * x[i], 1) }; $priors }
              data { keep(x < 9) }" line.csv
predicts 0 line 'y,x 100,3 NA,13'
law 1 observation 3 1.2; law 2 expected 11 10.2

# Poisson counts on a gamma prior, with the exposures in a further table: the rate is gamma(14, 5).
table counts.csv area,y a,3 b,9; table sizes.csv area,size a,1 b,3 c,10
sampled counts 'model { y ~ poisson(size * rate); rate ~ gamma(2, 1) }' counts.csv sizes.csv
predicts 0 counts 'area c'; law 1 expected 28 56; law 1 observation 28 84
predicts 0 counts 'area,size a,10'; law 1 expected 28 56

# Group effects with an sd of 2. A fitted one has mean 4 * total / 9 and variance 4 / 9.
table groups.csv g,y 07,1 07,2 8,-3 8,-6
for effect in 'mu = u; u ~ gmrf(iid(g), 2)' 'mu = u[group(g)]; u ~ normal(0, s); s ~ uniform(1.999, 2.001)'; do
  sampled groups "model { y ~ normal(mu, 1); $effect }" groups.csv
  predicts 0 groups 'g 8 1 7.0 other'
  law 1 expected -4 4/9; law 2 expected 0 4; law 3 expected 4/3 4/9; law 4 observation 0 5
  predicts 0 groups 'note first second'; law 2 expected 0 4; has err 'no column `g`'
done

table numbered.csv g,y 1,1 1,2 2,-3 2,-6
sampled numbered 'model { y ~ normal(u[g], 1); u ~ normal(0, s); s ~ uniform(1.999, 2.001) }' numbered.csv
predicts 0 numbered 'g 2 99'; law 1 expected -4 4/9; law 2 expected 0 4
predicts 0 numbered 'note first'; law 1 expected 0 4

# A new group's intercept and slope are drawn together, and a new row picks its own component.
sampled slopes 'model { y ~ normal(u[g, 1] + u[g, 2] * g + m[k], 1); s ~ uniform(0.999, 1.001)
  u ~ multi_normal(c(0, 0), s * rbind(c(2, 1), c(1, 2)))
  m = c(0, 4); k[1:length(y)] ~ categorical(c(1, 1)) }' numbered.csv
predicts 0 slopes 'g 3'; law 1 expected 2 '2 + 6 + 18 + 4'

# A sum over the rows stays that of the fitted rows, and a new group has its own.
sampled sums 'model { y ~ normal(u, 1); u ~ gmrf(iid(g), 2); e ~ gmrf(iid(), 1)
                      total = sum(u); share = total + 0 * y; inside = sum(e, by = g) }' groups.csv
predicts 0 sums 'g 8 1 1 1' --node share; law 2 share -8/3 8/9
predicts 0 sums 'g 8 1 1 1' --node inside; law 1 inside 0 2; law 4 inside 0 3

# Series that are seen almost exactly: forecasts, a gap, a time before the first, and a new copy.
table series.csv s,t,y a,1,-2 a,2,0 a,4,2
sampled ar 'model { y ~ normal(u, 0.01); u ~ gmrf(ar1(t, 0.5, by = s), 2) }' series.csv
predicts 0 ar 's,t a,6 a,3 a,0 b,2'
law 1 link 0.5 3.75; law 2 link 0.8 2.4; law 3 link -1 3; law 4 link 0 4
table steps.csv t,y 1,1 2,-2 3,1
sampled rw1 'model { y ~ normal(u, 0.01); u ~ gmrf(rw1(t), 2) }' steps.csv
predicts 0 rw1 't 6 0'; law 1 link 1 12; law 2 link 1 4
sampled rw2 'model { y ~ normal(u, 0.01); u ~ gmrf(rw2(t), 2) }' steps.csv
predicts 0 rw2 't 5'; law 1 link 7 20
sampled direct 'model { y ~ gmrf(ar1(t, 0.5), s); s ~ uniform(1.999, 2.001) }' steps.csv
predicts 0 direct 't,y 5,99'; law 1 observation 0.25 3.75; lacks out expected

# A tgmrf's score goes through the new row's own margin: here, exactly a shift by 10.
table map.csv area,x,y a,0,1 b,1,2 c,2,0; table edges.csv from,to a,b b,c
for mean in mu 'mu[area]' 'mu[]'; do
  sampled copula "model { y ~ normal($mean, 1); all = sum(mu)
    mu ~ tgmrf(normal(x, 2), car(graph(\"edges.csv\", area), 0.8)) }" map.csv
  predicts 0 copula 'area,x b,1 b,11'
  near copula/summary.csv 'mu[b]' mean "$(figure 1 expected mean)" 1e-5
  close "$(figure 2 expected q2.5)" "$(figure 1 expected q2.5) + 10" 1e-4
  predicts 0 copula 'area,x b,11' --node all
  near copula/summary.csv all mean "$(figure 1 all mean)" 1e-5
done

# The link is the model's own, and each of several responses is named.
table trials.csv n,k,z 10,4,1 10,6,2
sampled probit 'model { k ~ binomial(n, p); probit(p) = a; a ~ normal(0, 1)
                        z ~ lognormal(a, 1) }' trials.csv
predicts 0 probit 'n 20'
near probit/summary.csv a mean "$(figure 1 k:link mean)" 1e-6
near probit/summary.csv a mean "$(figure 1 z:link mean)" 1e-6
holds ! -s err; predicts 0 probit 'n,z 20,3'; has err '`z` are not used in predicting `k`'
predicts 0 probit 'n 20' --node z; has out ',observation,'; lacks out 'k:'

# Shares on a Dirichlet prior: they are dirichlet(5, 15).
table shares.csv a,b,n 1,9,10 3,5,8
sampled shares 'data { Y = cbind(a, b) }
                model { Y ~ multinomial(n, p); p ~ dirichlet(c(1, 1)) }' shares.csv
predicts 0 shares 'n 100'; law 1 'Y[a]:expected' 25 '1875 / 21'

# Rows in several batches, whatever the threads; and only the seed changes the draws.
(echo x; seq 1200) >many.csv
exits 0 predict line many.csv --threads 1; mv out one; exits 0 predict line many.csv --threads 2
same one out; law 1200 expected '3 + 0.8 * 1197' '0.2 + 1197 ^ 2 / 10'
predicts 0 line 'x 3' --draws 100; mv out one; predicts 0 line 'x 3' --draws 100 --seed 2
cmp -s one out && fail "the seed changed nothing"
exit 0
