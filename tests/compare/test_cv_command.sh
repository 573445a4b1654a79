#!/usr/bin/env bash
# The folds of `tgmc cv`, its files, pooling, ranking and refusals.
. "$(dirname "$0")/common.sh"

awk 'BEGIN {
  print "east,north,site,x,a,b,c,kind"
  for (i = 0; i < 36; i++) {
    x = sin(7 * i)
    printf "%d,%d,s%d,%.3f,%.3f,%d,%d,%d\n", i % 6, i / 6, i % 9, x, 2 * x + sin(i * i), i * i % 5,
      i % 3, 1 + i % 3
  }
}' >rows.csv
model() { printf '%s\n' "$2" >"$1.tgm"; }
model slope 'data { S = coords(east, north) }
model { a ~ normal(m + s * x, sd); m ~ normal(0, 5); s ~ normal(0, 5); sd ~ half_normal(2) }'
model level 'model { a ~ normal(m, sd); m ~ normal(0, 5); sd ~ half_normal(2) }'
quick=(--folds 3 --chains 2 --warmup 100 --draws 600)

# Threads and separate jobs change nothing.
exits 0 cv slope.tgm rows.csv "${quick[@]}" --threads 1
has err '^Saved in runs/slope-cv-1 '
has out '^Folds: +3 folds of 36 rows, each left out of a run; seed 1.$'
cp out whole.txt
exits 0 cv slope.tgm rows.csv "${quick[@]}" --threads 5 --out slope
same out whole.txt
for file in pointwise.csv summary.csv folds.csv; do same "slope/$file" "runs/slope-cv-1/$file"; done
for k in 3 1 2; do exits 0 cv slope.tgm rows.csv "${quick[@]}" --fold "$k" --out "job$k"; done
has out 'of 1 of the 3 folds'
exits 0 summary job3 job1 job2 --out pooled
same pooled/pointwise.csv slope/pointwise.csv
same out <(sed -n '/^Folds/,$p' whole.txt)
exits 1 summary job1 job1
has err 'fold 1 is given twice'
exits 1 compare job1
has err 'has 1 of its 3 folds'

# A run and a fit are ranked together, and the se of a difference is that of the groups' sums.
exits 0 cv slope.tgm rows.csv --by site --fit --out by-slope
has out '9 folds of 9 levels of `site`, each left out of a fit by reml'
exits 0 cv level.tgm rows.csv --by site --chains 2 --warmup 100 --draws 600 --out by-level
holds "$(awk -F, 'NR > 1 && "s" ($6 - 1) != $3' by-level/pointwise.csv | wc -l)" -eq 0
exits 0 compare by-level by-slope --csv
read -r difference se rmse < <(awk -F, '
  FNR > 1 { by_group[$3] += FNR == NR ? $16 : -$16; if (FNR == NR) squares += ($7 - $8) ^ 2 }
  END {
    for (g in by_group) { sum += by_group[g]; second += by_group[g] ^ 2 }
    printf "%.9f %.9f %.9f\n", sum, sqrt((second - sum ^ 2 / 9) * 9 / 8), sqrt(squares / 36)
  }' by-level/pointwise.csv by-slope/pointwise.csv)
close "$(figure by-level log_score difference)" "$difference" 1e-6
close "$(figure by-level log_score se_difference)" "$se" 1e-6
close "$(figure by-level rmse value)" "$rmse" 1e-6
holds "$(figure by-slope log_score rank)$(figure by-slope crps rank)" = 11
exits 0 compare by-level by-slope
has out '^log score +by-slope .* best'
exits 1 compare slope by-slope
has err 'have different folds'
exits 1 summary job1 by-slope
has err 'cannot be pooled'

# Blocks are squares, in a model that has no field too.
exits 0 cv slope.tgm rows.csv --blocks 3 --fit --out blocks
has out '4 folds of 4 blocks of side 3'
holds "$(awk -F, 'NR > 1 { i = $4 - 1; print $3 == int(i % 6 / 3) + 1 "_" int(i / 18) + 1 }' \
  blocks/pointwise.csv | sort -u)" = 1

# Vectors have one density a row, and categories one each. Values that were missing stay out.
model vectors 'data { Y = cbind(b, c); n = b + c }
model { Y ~ multinomial(n, p); p ~ dirichlet(c(1, 1)); kind ~ categorical(q); q ~ dirichlet(c(1, 1, 1)) }'
exits 0 cv vectors.tgm rows.csv "${quick[@]}" --out vectors
has vectors/summary.csv '^Y,log_score,-[0-9.]+,[0-9.]+,36$'
has vectors/summary.csv '^Y,crps,[0-9.]+,[0-9.]+,72$'
has vectors/summary.csv '^kind,log_score,-4[0-9]\.'
awk -F, -v OFS=, 'NR == 3 { $5 = "NA" } 1' rows.csv >gap.csv
exits 0 cv level.tgm gap.csv --fit --out gap
has gap/summary.csv '^a,log_score,.*,35$'
exits 1 compare gap slope
has err 'the responses of gap and slope differ'

# Arrays have no rows, and this one is ragged.
echo 'list(y = structure(.Data = c(1, 2, NA, 0, 3, 1), .Dim = c(2, 3)), n = c(2, 3))' >ragged.txt
model ragged 'model { for (i in 1:2) { for (j in 1:n[i]) { y[i, j] ~ dpois(mu) } } mu ~ dgamma(1, 1) }'
exits 0 cv ragged.tgm ragged.txt --out ragged
has out '5 folds of 5 observations'
close "$(awk -F, '/^"y.2,1/ { print $(NF - 1) }' ragged/pointwise.csv)" '8 * log(5 / 6)' 0.08

# JAGS's censoring indicator must not tell a fold that the held-out time is below its limit.
echo 'list(t = c(1.2, NA, 0.3, NA), cut = c(0, 1, 0, 1), limit = c(1.3, 1.5, 0.4, 2))' >times.txt
model times 'model {
  for (i in 1:4) { t[i] ~ dexp(r); cut[i] ~ dinterval(t[i], limit[i]) }
  r ~ dgamma(2, 2)
}'
exits 0 cv times.tgm times.txt --out times
near times/pointwise.csv 't[3]' log_score "$(awk 'BEGIN { print log(3 * 6.7 ^ 3 / 7 ^ 4) }')" 0.06
near times/pointwise.csv 't[4]' log_score "$(awk 'BEGIN { print 4 * log(5 / 7) }')" 0.08

exits 0 cv level.tgm rows.csv --folds 2 --warmup 5 --draws 30 --out short
has out '^Not converged. Do not rely on these scores yet: folds 1, 2 did not converge'
has short/folds.csv '^1,18,-[0-9.]+,FALSE,.'
exits 0 compare short
has out 'unreliable'

# A level that only the fold has cannot be fitted, and nothing is written.
model levels 'data { X = design(site) } model { a ~ normal(X * beta, sd) }'
exits 1 cv levels.tgm rows.csv --by site --fit --out levels
has err 'with fold 1 of 9 left out'
holds ! -e levels

refuses() {
  exits "$1" cv level.tgm "${@:3}"
  has err "$2"
}
refuses 1 'needs to know where the rows lie' rows.csv --blocks 2
refuses 1 'no such column' rows.csv --by plot
awk -F, -v OFS=, 'NR == 3 { $3 = "" } 1' rows.csv >siteless.csv
refuses 1 'siteless.csv:3: .*`site` is missing here' siteless.csv --by site
refuses 1 '--folds 9 leaves out one at a time' rows.csv --by site --folds 10
refuses 1 'there is a run here already' rows.csv --out slope
refuses 1 'no observation to leave out'
refuses 2 'two ways to make folds' rows.csv --by site --blocks 2
refuses 2 'is not among the 10 folds' rows.csv --fold 11
refuses 2 '--fix needs --fit' rows.csv --fix sd=1
exits 1 report slope
has err 'this is a cross-validation'
echo >>slope/pointwise.csv
exits 1 compare slope
has err 'has been changed'
