#!/usr/bin/env bash
# What the compiler says of how it took the data, and of what seems a slip; and when it is silent.
. "$(dirname "$0")/../cli/common.sh"

# check STATEMENTS DATA...
check() {
  echo "model { $1 }" >m.tgm
  shift
  exits "${status:-0}" check m.tgm "$@"
}
warns() { local said=$1; shift; check "$@"; has err "warning: .*$said"; }
quiet() { check "$@"; lacks err .; }
refused() { local said=$1; shift; status=1 check "$@"; has err "error: .*$said"; }

printf '%s\n' county,soil,u,y 2,sand,7,1 2,clay,7,2 1,peat,5,4 3,sand,6,5 3,clay,6,9 >houses.csv
printf '%s\n' county,v 1,10 2,20 3,30 4,40 >counties.csv
echo 'model { keep(y < 9); y ~ normal(design(soil) * b + V, 1); b ~ normal(0, 9) }' >m.tgm
exits 0 fit m.tgm houses.csv counties.csv --out fitted
has out '5 rows read from houses.csv'; has out 'drops 1 of the 5 rows, and keeps 4'
has out 'counties.csv is joined on county'; has out 'nothing joins: 4'
has out 'levels of soil \(3\), in order: clay, peat and sand'; has out '`V` is the column `v`'
quiet 'y ~ normal(a[soil], 1); a ~ normal(c(1, 2, 3), 1)' houses.csv; has out 'levels of soil'
quiet 'y ~ normal(a[soil], 1); a ~ normal(0, 9)' houses.csv; has out 'read as labels: soil \(3\)'

echo '{"y": [1, 2, 3, 4], "Z": [1, 2], "spare": 1}' >arrays.json
warns 'letter case' 'for (i in 1:3) { y[i] ~ normal(m, 1) }; z[1:2] ~ normal(m, 1); m ~ flat()' arrays.json
has out 'no statement observes 1 of the values given for `y`'; has out 'not used .*: Z, spare'

# Positions that count rows, where groups may have been meant.
by_county='y ~ normal(a[county], 1); g ~ normal(0, 9)'
warns 'counts rows and not values of `county`' "$by_county; for (j in 1:3) { a[j] ~ normal(g * u[j], 1) }" houses.csv
warns 'counts rows' 'y ~ normal(g * v[1], 1); g ~ normal(0, 9)' houses.csv counties.csv
warns 'this is 5' 'y ~ normal(g * length(v), 1); g ~ normal(0, 9)' houses.csv counties.csv
quiet 'y[1] ~ normal(g, 1); for (t in 2:5) { y[t] ~ normal(g * u[t - 1] + v[t], 1) }; g ~ normal(0, 9)' houses.csv counties.csv

warns 'alphabetical order: clay, peat and sand' 'soil ~ categorical(c(p, 1, 2)); p ~ gamma(2, 1)' houses.csv
quiet 'soil ~ categorical(c(sand = p, clay = 1, peat = 2)); p ~ gamma(2, 1)' houses.csv
quiet 'soil ~ categorical(p); p[1:3] ~ dirichlet(1)' houses.csv

# Joins on row numbers.
line='y ~ normal(g * w, 1); g ~ normal(0, 9)'
printf '%s\n' X,y 1,3 2,1 3,2 >left.csv; printf '%s\n' X,w 1,1 2,2 3,3 >right.csv
warns 'number the rows' "$line" left.csv right.csv
printf '%s\n' id,code,y 1,C,3 2,A,1 3,B,2 >left.csv; printf '%s\n' id,fips,w 1,A,1 2,B,2 3,C,3 >right.csv
warns '`fips` then disagrees with `code`' "$line" left.csv right.csv
printf '%s\n' id,fips,w 1,C,1 2,A,2 3,B,3 >right.csv
quiet "$line" left.csv right.csv

# Dates in digits.
walk='y ~ normal(s, 1); s ~ gmrf(ar1(t, 0.5), 1)'
times() { printf '%s\n' t,y "$1,1" "$2,2" "$3,3" >times.csv; }
times 202311 202312 202401; warns months "$walk" times.csv
times 2023.11 2023.12 2024.01; warns months "$walk" times.csv
times 202351 202352 202401; warns weeks "$walk" times.csv
times 20240130 20240131 20240201; warns days "$walk" times.csv
times 20233 20234 20241; warns quarters 'y ~ normal(design(t) * b, 1); b ~ normal(0, 9)' times.csv
times 2022 2023 2024; quiet "$walk" times.csv
times 202401 202402 202403; quiet "$walk" times.csv
times 2023-11-01 2023-12-01 2024-01-01; warns 'never 2024' "keep(t > 2024); $walk" times.csv
echo 'model { y ~ normal(b * (t - 19600), 1); b ~ normal(0, 9) }' >m.tgm
exits 0 fit m.tgm times.csv --out days
printf '%s\n' t 2024-02 >new.csv
exits 1 predict days new.csv; has err 'fitted to dates such as 2023-11-01'

# Constructs with no effect.
warns 'censors nothing' 'y ~ exponential(r) C(u, ); r ~ gamma(2, 1)' houses.csv
printf '%s\n' y,u 1,5 NA,5 >gaps.csv
quiet 'y ~ exponential(r) C(u, ); r ~ gamma(2, 1)' gaps.csv
priors='mu ~ normal(0, 9); tau ~ half_normal(9)'
warns '`theta` is a single number' "y ~ normal(theta, 1); theta ~ normal(mu, tau); $priors" houses.csv
warns '`z` is a single number' "y ~ normal(mu + tau * z, 1); z ~ normal(0, 1); $priors" houses.csv
warns '`r` is a single number' 'y ~ poisson(r); r ~ gamma(a, b); a ~ gamma(2, 1); b ~ gamma(2, 1)' houses.csv
quiet "y ~ normal(theta[county], 1); theta ~ normal(mu, tau); new ~ normal(mu, tau); $priors" houses.csv
quiet "y ~ normal(mu, tau); mu ~ normal(0, 3 * tau); tau ~ half_normal(9)" houses.csv

# Stan's habits.
refused 'round brackets' 's ~ normal(0, 1) T[0, ]; y ~ normal(0, s)' houses.csv
refused 'there is no `\+=`' 'target += normal_lpdf(y | 0, 1)' houses.csv
refused 'no declaration' 'real<lower=0> s; y ~ normal(0, s)' houses.csv
refused 'no declaration' 'vector[3] a; y ~ normal(0, 1)' houses.csv
refused 'with no dot' 'y ~ normal(u .* u, 1)' houses.csv
refused 'poisson\(exp\(eta\)\)' 'y ~ poisson_log(u)' houses.csv
refused 'bernoulli\(inv_logit\(eta\)\)' 'y ~ bernoulli_logit(u)' houses.csv
refused 'it is predicted' 'y ~ normal(0, 1); z = normal_rng(0, 1)' houses.csv
