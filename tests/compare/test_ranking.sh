#!/usr/bin/env bash
# Ranks runs, whatever the order of their rows, and refuses those that cannot be compared.
. "$(dirname "$0")/common.sh"

# The counts have many ties, so only the other columns can pair them.
awk 'BEGIN {
  print "id,x,y"
  for (i = 1; i <= 40; i++) print i "," i / 20 "," int(exp(i / 20) * (i % 3 > 0) + i % 2)
}' >rows.csv
{ head -n 1 rows.csv && tail -n +2 rows.csv | tac; } >reversed.csv
slope='model { y ~ poisson(exp(a + b * x)); a ~ normal(0, 2); b ~ normal(0, 2) }'
level='model { y ~ poisson(m); m ~ gamma(1, 1) }'
sample slope "$slope" rows.csv
sample level "$level" reversed.csv

exits 0 compare level slope --csv
for criterion in elpd_loo lpml waic dic; do
  holds "$(figure slope $criterion rank)$(figure level $criterion rank)" = 12
  near level/criteria.csv $criterion value "$(figure level $criterion value)" 1e-8
done
paired=$(paste -d, <(tail -n +2 slope/pointwise.csv) <(tail -n +2 level/pointwise.csv | tac) |
  awk -F, '{ d = $17 - $8; s += d; q += d * d }
    END { printf "%.10f %.10f", s, sqrt((q - s * s / NR) * NR / (NR - 1)) }')
close "$(figure level elpd_loo difference)" "${paired% *}" 1e-6
close "$(figure level elpd_loo se_difference)" "${paired#* }" 1e-6
lacks out integrated

# A rate of its own for each row, integrated out, is the negative binomial.
sample own 'model { y ~ poisson(m[id]); m ~ gamma(2, 2 / a); a ~ gamma(1, 1) }' rows.csv
sample summed 'model { y ~ neg_binomial(a, 2); a ~ gamma(1, 1) }' rows.csv
exits 0 compare own summed --bayes-factors --csv --threads 1
close "$(figure own lpml_integrated value)" "$(figure summed lpml value)" 0.3
close "$(figure summed lpml_integrated value)" "$(figure summed lpml value)" 0
agrees own log_marginal "$(figure summed log_marginal value)"
cp out one_thread
exits 0 compare own summed --bayes-factors --csv --threads 3
same out one_thread
exits 0 compare own
has out 'integrated out'
has out '`m` in own'
has err 'own: .*cannot be trusted'

# Many of these chances round to 1, yet each neighbour's normal score must be restored. With so
# little correlation, every presence is close to the toss of a coin.
sample steep 'data { found = y > 1 }
model { found ~ bernoulli(p); p ~ tgmrf(beta(0.04, 0.04), ar1(id, 0.05)) }' rows.csv \
  --chains 1 --field-draws 100
exits 0 compare steep --csv
close "$(figure steep lpml_integrated value)" '40 * log(0.5)' 1
holds -z "$(figure steep waic_integrated doubt)"

sed '2s/,[0-9]*$/,7/' rows.csv >changed.csv
sample changed "$level" changed.csv
exits 1 compare slope changed
has err 'responses differ.*40 values of `y`'
paste -d, <(cut -d, -f1,2 rows.csv) <(cut -d, -f3 reversed.csv) >shuffled.csv
sample shuffled "$level" shuffled.csv
exits 1 compare slope shuffled
has err 'belong to other rows'

sample normal 'model { y ~ normal(m, 2); m ~ flat() }' rows.csv
exits 0 compare slope normal
has err 'depends on the unit'
exits 1 compare normal --bayes-factors
has err '`m` has an improper prior in normal'
holds ! -s out

# A field that is observed but for one row has a marginal likelihood, and no other criterion.
sed '5s/[0-9]*$//' rows.csv >gap.csv
sample joint 'model { y ~ gmrf(iid(id), s); s ~ gamma(2, 1) }' gap.csv
sample apart 'model { y ~ normal(0, s); s ~ gamma(2, 1) }' gap.csv
exits 0 compare joint apart --bayes-factors --csv
close "$(figure joint log_marginal value)" "$(figure apart log_marginal value)" 0.1
holds "$(figure joint dic value) $(figure joint elpd_loo value)" = 'NA NA'

# A field with a mean: the two values have variance 1 + 1/3 + 1, and covariance 1 + 1/6.
printf '%s\n' y 1 2 >two.csv
pair='y ~ normal(s, 1); m ~ normal(0, 1); s[1:2] ~'
sample proper "model { $pair car.proper(rep(m, 2), c(1, 1), c(2, 1), c(1, 1), c(1, 1), 4, 0.5) }" two.csv
exits 0 compare proper --bayes-factors --csv
agrees proper log_marginal '-log(2 * 3.14159265) - log(49 / 12) / 2 - 6 / 7'
sample absolute "model { $pair car.l1(c(2, 1), c(1, 1), c(1, 1), 4) }" two.csv
exits 1 compare absolute --bayes-factors; has err '`s` has a law.*constant of its density is not known'
sample walk 'model { y ~ normal(w, 1); w[1] ~ normal(0, 1)
  for (t in 2:40) { w[t] ~ normal(w[t - 1], 1) } }' rows.csv
exits 1 compare walk --bayes-factors; has err 'long recursion.*ar1, rw1'

sample prior "$level" rows.csv --prior
exits 1 compare prior
has err 'sampled the prior'
exits 1 compare slope nowhere
exits 2 compare slope --weight 2
exits 2 compare slope --held-out rows.csv --weight -1
