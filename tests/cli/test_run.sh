#!/usr/bin/env bash
# What `tgmc run` prints and writes, and how its options change that.
. "$(dirname "$0")/common.sh"

# A posterior and criteria that are known in closed form, to about four Monte Carlo errors.
exits 0 run mean.tgm mean.csv --seed 1 --draws 2e3 --out mean
has <(head -n 1 out) '^Observed: y, from the column `y` \(8 values\)'
has out '^mu +(1\.9|2\.0)[0-9]+ +0\.3'; has out '^Converged\.'; has err '^Saved in mean'
lacks out $'\033'; lacks err $'\033'
has mean/summary.csv \
  '^parameter,mean,sd,q2.5,median,q97.5,hpd_low,hpd_high,mcse_mean,ess_bulk,ess_tail,rhat$'
near mean/summary.csv mu mean 2 0.03; near mean/summary.csv twice sd 0.6667 0.04
has mean/draws.csv '^.chain,.iteration,mu,twice$'; has mean/draws.csv '^4,2000,'
holds "$(wc -l <mean/draws.csv)" -eq 8001
near mean/criteria.csv p_dic value 0.889 0.16; near mean/criteria.csv dic value 19.08 0.6
near mean/criteria.csv elpd_loo value -9.285 0.25
holds "$(wc -l <mean/pointwise.csv)" -eq 9

# The seed alone fixes the results.
short=(areas.tgm areas.csv --warmup 200 --draws 300)
exits 0 run "${short[@]}" --threads 1 --out fresh
seed=$(sed -n 's/.*; seed \([0-9]*\)\.$/\1/p' out)
has fresh/run.json "\"seed\": $seed,"
exits 0 run "${short[@]}" --threads 3 --seed "$seed" --out again --quiet
lacks err Saved
for file in draws summary criteria pointwise; do same {fresh,again}/$file.csv; done
exits 0 run "${short[@]}" --out other
cmp -s {fresh,other}/draws.csv && fail "two runs had the same fresh seed"

# Fields and predictions are summarised but not monitored; data are neither.
has out '5 values; 1 missing'
has fresh/draws.csv '^.chain,.iteration,b\[intercept\],b\[x\],rho,spread$'
has fresh/summary.csv '^phi\[f\],'; lacks fresh/summary.csv '^(X|x)\['
holds "$(grep -c '^y\[' fresh/summary.csv)" -eq 1
exits 0 run "${short[@]}" --monitor phi,rho --field-draws 50 --chains 2 --out named
has named/draws.csv '^.chain,.iteration,phi\[a\],.*,rho$'; has named/summary.csv '^spread,'
has named/run.json '"subset": 25,'

# Thinning keeps every third sweep of the same chain.
exits 0 run mean.tgm mean.csv --seed 1 --draws 100 --thin 3 --out thinned
holds "$(grep '^2,100,' thinned/draws.csv | cut -d, -f3)" = "$(grep '^2,300,' mean/draws.csv | cut -d, -f3)"

exits 0 run mean.tgm mean.csv --prior --seed 1 --out prior
has out 'from the prior'; lacks out WAIC; near prior/summary.csv mu mean 0 0.1
exits 0 run mean.tgm --seed 1 --out no_data; has out 'no data file'
printf 'z\n1\n2\n' >unrelated.csv
exits 1 run mean.tgm unrelated.csv; has err --prior

exits 0 run mean.tgm mean.csv --sampler mu=arms --out arms; has arms/run.json '"sampler": "arms"'
echo 'model { k ~ poisson(3); y ~ normal(k + m, 1); m ~ normal(0, 1) }' >count.tgm
exits 1 run count.tgm mean.csv --sampler k=mala; has err 'count.tgm:1:9: error: mala cannot sample `k`'
exits 0 check count.tgm mean.csv --sampler all=mala
has err 'warning: mala cannot sample `k`'; has out '^m +1 +normal +mala$'

exits 0 check areas.tgm areas.csv
has out '^phi +6 .*gmrf +[a-z]'; has out '^y +6.*poisson +observed'; has out '^  - .* for .*rho.*: .'
exits 0 check areas.tgm areas.csv --dot
has out '^digraph'; has out 'label="y.*poisson", style=filled'; has out 'n[0-9]+ -> n[0-9]+;'

# On a terminal there is colour, unless NO_COLOR is set.
on_terminal() { TERM=xterm SHELL=/bin/sh script -qec "'$TGMC' summary mean" /dev/null >out; }
NO_COLOR= on_terminal; has out $'\033\\[1;32mConverged'
NO_COLOR=1 on_terminal; has out Converged; lacks out $'\033'
