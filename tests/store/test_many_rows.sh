#!/usr/bin/env bash
# A run whose per-row values are recomputed: its files, and the commands that need those values.
. "$(dirname "$0")/../cli/common.sh"

awk 'BEGIN { print "y,x"; for (i = 1; i <= 2100; i++) print i * 7 % 5 "," (i % 13 - 6) / 10 }' >rows.csv
echo 'model { y ~ poisson(mu); mu = exp(a + b * x); a ~ normal(0, 1); b ~ normal(0, 1) }' >rows.tgm
rows=(run rows.tgm rows.csv --seed 1 --warmup 30 --chains 2 --field-draws 16)
value() { awk -F, -v row="$2" -v column="$3" '$1 == row { print $column }' "$1"; }

exits 0 "${rows[@]}" --draws 32 --out whole --threads 2
has whole/run.json '"format": 2'; has out '^mu +2100 '; has out '^WAIC'
holds "$(wc -c <whole/chains/1.subset.bin)" -eq $((8 * 4 * 8))
holds "$(wc -l <whole/pointwise.csv)" -eq 2101

# Its mean and sd are those of every draw, as a run that monitors it has them.
exits 0 "${rows[@]}" --draws 32 --out monitored --monitor a,b,mu
near whole/summary.csv 'mu[2099]' mean "$(value monitored/summary.csv 'mu[2099]' 2)" 1e-6
near whole/summary.csv 'mu[2099]' sd "$(value monitored/summary.csv 'mu[2099]' 3)" 1e-6
for run in whole monitored; do exits 0 export $run --format coda --all; done
holds "$(tail -qn 1 {whole,monitored}/coda/CODAchain2.txt | cut -c 1-12 | uniq | wc -l)" -eq 1

# Exported records are as long as stored ones would be, and have the draws' numbers.
exits 0 export whole --format records
holds "$(wc -c <whole/records/chain_2.bin)" -eq $((8 * (4 + 2 * 2100) * 8))
lacks whole/records/series.json recomputed
cmp -sn 8 whole/records/chain_2.bin whole/chains/2.subset.bin || fail "the first draw's number"

for id in 1 2; do exits 0 "${rows[@]}" --draws 32 --chain-id $id --out chain$id; done
exits 0 summary chain1 chain2 --out pooled --threads 1
exits 0 run rows.tgm rows.csv --seed 1 --warmup 30 --chains 2 --field-draws 8 --draws 16 --out longer
exits 0 resume longer --draws 16
for file in summary criteria pointwise; do
  same whole/$file.csv pooled/$file.csv; same whole/$file.csv longer/$file.csv
done

# Without its model the run says what it lacks, and keeps the results that it has.
echo >>whole/inputs/rows.tgm
exits 0 summary whole; has err 'leaves out mu, the criteria'; has out '^a '
exits 1 resume whole; same whole/summary.csv pooled/summary.csv
exits 1 export whole --format stan --all; has err 'changed since the run'
exits 1 report whole; has err 'changed since the run'

# store/format_2 stands for the runs that users keep, and is never to be written again. Its data are
# those above, in which x is 0 in row 6.
cp -r "$TESTS/store/format_2" kept
exits 0 resume kept
for criterion in dic waic elpd_loo; do
  near kept/criteria.csv $criterion value "$(value "$TESTS/store/format_2/criteria.csv" $criterion 2)" 1e-4
done
near kept/summary.csv 'mu[6]' mean "$(awk -F, 'NR > 1 { sum += exp($3) / 64 } END { printf "%.9g", sum }' kept/draws.csv)" 1e-6
exits 0 resume kept --draws 16; holds "$(wc -l <kept/draws.csv)" -eq 97
