#!/usr/bin/env bash
# With no --draws, a run is as long as its model needs, however it is split up or interrupted.
. "$(dirname "$0")/common.sh"

option() { sed -n "s/^    \"$2\": \([0-9]*\),$/\1/p" "$1/run.json"; }

# A cheap model that mixes well makes one round, and `check` says so beforehand.
exits 0 run mean.tgm mean.csv --seed 1 --out quick
has out '^4 chains of 5000 draws, after'; holds "$(option quick draws)" -eq 5000
exits 0 check mean.tgm mean.csv; has out 'and 5000 draws: roughly 0\.[0-9] s of CPU'

# The extra draws are given only where they cost little, in time and on disk.
exits 0 run mean.tgm mean.csv --thin 30 --chains 1 --out thinned; holds "$(option thinned draws)" -eq 1500
echo 'model { y ~ normal(m, 1); m ~ normal(0, 1); for (i in 1:30) { t[i] = i * m } }' >wide.tgm
exits 0 run wide.tgm mean.csv --chains 1 --out wide; holds "$(option wide draws)" -eq 3000

# The data tell only a + b, so updates of one at a time are slow. By the normal equations, a has
# mean 648 / 577 and variance 10404 / 577.
echo 'model { y ~ normal(a + b, 1); a ~ normal(0, 6); b ~ normal(0, 6) }' >slow.tgm
slow=(run slow.tgm mean.csv --seed 1 --chains 2 --field-draws 500 --sampler all=slice)
exits 0 "${slow[@]}" --threads 2 --out whole
draws=$(option whole draws)
has out "^2 chains of $draws draws,"; has out '^Converged'; holds "$(wc -l <whole/draws.csv)" -eq $((2 * draws + 1))
near whole/summary.csv a ess_bulk 1500 500
near whole/summary.csv a mean 1.123 0.54; near whole/summary.csv a sd 4.246 0.38
holds "$(option whole subset_draws)" -ge 250 -a "$(option whole subset_draws)" -lt 500
same_results() { for file in draws summary criteria; do same {whole,"$1"}/$file.csv; done; }

exits 0 "${slow[@]}" --draws "$draws" --out given; same {whole,given}/draws.csv

# A full disk stops it in the first round, and then in a later one.
(ulimit -f 120; exits 1 "${slow[@]}" --out stopped); holds "$(option stopped draws)" -eq 5000
(ulimit -f 200; exits 1 resume stopped); holds "$(option stopped draws)" -gt 5000
exits 0 resume stopped --threads 1; lacks err warning; same_results stopped
exits 0 resume stopped --draws 10; holds "$(option stopped draws)" -eq $((draws + 10))

# Chains that run apart make the first round, and go on together once they are pooled.
for k in 1 2; do exits 0 "${slow[@]}" --chain-id $k --out chain-$k; done
holds "$(grep -cxFf chain-2/draws.csv whole/draws.csv)" -eq 5001
exits 0 resume chain-2; has out 'has all its draws'
exits 0 summary chain-? --out pooled; has out '^Not converged'; has out 'ran apart'
cp -r pooled killed
exits 0 resume pooled; same_results pooled
exits 0 resume pooled; has out 'has all its draws'

# A kill may come after run.json has the new rate, and before the subset is thinned to it.
sed -i "s/\"complete\"/\"running\"/; s/\"apart\": true/\"apart\": false/; s/\"draws\": 5000/\"draws\": $draws/
  s/\"subset_of\": 5000/\"subset_of\": $(option whole subset_of)/; s/\"subset\": 250/\"subset\": 1/
  s/\"subset_draws\": 250/\"subset_draws\": $(option whole subset_draws)/" killed/run.json
exits 0 resume killed; lacks err warning; same_results killed

# What cannot converge ends early, and is not told to run longer.
echo 'model { y ~ normal(a + b, 1e-4); a ~ normal(0, 1); b ~ normal(0, 1) }' >hopeless.tgm
exits 0 run hopeless.tgm mean.csv --seed 1 --sampler all=slice --out hopeless
has out '^Not converged'; lacks out --draws; holds "$(option hopeless draws)" -le 20000

# A costly model starts with a short round. Only `check` is run here, as it makes few sweeps.
awk 'BEGIN { print "y"; for (i = 0; i < 4000; i++) print i % 7 }' >long.csv
echo 'model { y ~ poisson(exp(u)); u ~ gmrf(iid(), sd = s); s ~ gamma(2, 2) }' >costly.tgm
exits 0 check costly.tgm long.csv; has out 'and 375 draws: roughly [0-9]+ (s|min) of CPU'

# One that is nearer the line starts so too, and has the usual length once it proves to be cheap.
head -n 1501 long.csv >middling.csv
echo 'model { y ~ student_t(4, m, 2); m ~ normal(0, 3) }' >middling.tgm
exits 0 run middling.tgm middling.csv --seed 1 --sampler m=slice --chains 2 --field-draws 100 --out middling
holds "$(option middling first_draws) $(option middling draws) $(option middling subset_draws)" = '375 1500 50'
has middling/criteria.csv '^dic,[0-9]'
