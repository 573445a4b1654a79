#!/usr/bin/env bash
# Held-out rows of a normal model with independent groups, where every figure has a closed form.
. "$(dirname "$0")/common.sh"

# The second year is shifted, and has two new groups, so that the stored draws say little of it.
awk 'BEGIN {
  print "year,site,y"
  for (i = 0; i < 124; i++) {
    year = 1 + (i >= 24)
    site = i % (year == 1 ? 8 : 10)
    printf "%d,s%d,%.4f\n", year, site, sin(site) + cos(i * i) + 0.8 * (year - 1)
  }
}' >all.csv
{ head -n 1 all.csv && sed -n 26,27p all.csv; } >few.csv
sample groups 'model { keep(year == 1); y ~ normal(u, 1); u ~ gmrf(iid(site), 2) }' all.csv

# The densities apart and together, the squared error and the variance, for the rows of year 2.
exact() {
  { head -n 25 all.csv && grep '^2,' "$1"; } | awk -F, '
    function density(n, sum, variance) {
      variance = 1 + 1 / (n + 0.25)
      return -(($3 - sum / (n + 0.25)) ^ 2 / variance + log(8 * atan2(1, 1) * variance)) / 2
    }
    $1 == 2 {
      apart += density(fitted[$2], total[$2])
      joint += density(seen[$2], sum[$2])
      error += ($3 - total[$2] / (fitted[$2] + 0.25)) ^ 2
      variance += 1 + 1 / (fitted[$2] + 0.25)
    }
    $1 == 1 { fitted[$2]++; total[$2] += $3 }
    { seen[$2]++; sum[$2] += $3 }
    END { printf "%.8f %.8f %.8f %.8f\n", apart, joint, error, variance }'
}

for rows in few.csv all.csv; do
  read -r apart joint error variance < <(exact $rows)
  exits 0 compare groups --held-out $rows --weight 3 --csv
  close "$(figure groups elpd_held_out value)" "$apart" "0.02 * $apart"
  agrees groups log_partial_marginal "$joint"
  close "$(figure groups log_partial_marginal se)" 0 0.1
  agrees groups loss_squared_error "$error"
  agrees groups loss_variance "$variance"
  agrees groups loss "$variance + 0.75 * $error"
done
has err '24 of these rows were fitted; the other 100 are held out'
exits 0 compare groups --held-out all.csv --weight inf --csv
agrees groups loss "$variance + $error"

head -n 25 all.csv >fitted.csv
exits 1 compare groups --held-out fitted.csv
has err 'none is held out'
{ cat few.csv && sed -n 2,4p all.csv; } >overlapping.csv
exits 0 compare groups --held-out overlapping.csv
has err '3 of these rows are also among the fitted'
has out 'Partial Bayes factors'
cut -d, -f1,2 few.csv | sed 's/^2/3/' >no_response.csv
exits 1 compare groups --held-out no_response.csv
has err 'no held-out row has a value of `y`'
