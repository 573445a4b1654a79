#!/usr/bin/env bash
# Holds each observation's cross-validated forecast against closed forms and dense algebra.
. "$(dirname "$0")/common.sh"

awk 'function uniform() { return (state = state * 16807 % 2147483647) / 2147483647 }
  BEGIN {
    state = 12345; print "id,east,north,g,x,v,w,count,time,cut"
    for (i = 1; i <= 24; i++) {
      e = 10 * uniform(); n = 10 * uniform(); x = 2 * uniform() - 1
      v = sin(e / 2) + cos(n / 3) + x / 2 + uniform() - 0.5; t = -log(uniform())
      printf "%d,%.3f,%.3f,%d,%.3f,%.4f,%.12f,%d,%.4f,%d\n", i, e, n, i % 6, x, v,
        exp(sprintf("%.4f", v)), 6 * uniform(), (t > 1.2 ? 1.2 : t), (t > 1.2)
    }
  }' >rows.csv

# validate NAME STATEMENTS OPTION...
validate() {
  printf 'data { S = coords(east, north) }\nmodel { %s }\n' "$2" >"$1.tgm"
  exits 0 cv "$1.tgm" rows.csv "${@:3}" --out "$1" --threads 2
  has out '^Converged'
  lacks out unreliable
}
short=(--folds 3 --chains 2 --warmup 200 --draws 2000 --field-draws 2000)

# The rows' columns as arrays, and then each observation's numbers by name.
tables='
  { sub(/^"[^"]*"/, "value " FNR - 1) }
  FNR == 1 { for (c = 1; c <= NF; c++) name[c] = $c; next }
  FNR == NR { rows++; for (c = 1; c <= NF; c++) d[name[c], rows] = $c; next }
  { points++; for (c = 1; c <= NF; c++) p[name[c], points] = $c }
  function expect(k, column, want, tolerance) {
    if (p[column, k] ~ /[0-9]/ && (p[column, k] - want) ^ 2 <= tolerance ^ 2) return
    print column " of " p["observation", k] " is " p[column, k] ", not " want; failed = 1
  }'

# is_normal NAME COVARIANCE [log]: v has mean 0 and that covariance between the rows i and j, which
# are h apart. With `log`, the response is exp(v).
is_normal() {
  awk -F, -v logged="${3:-}" "$tables"'
    function covariance(i, j, h) {
      h = sqrt((d["east", i] - d["east", j]) ^ 2 + (d["north", i] - d["north", j]) ^ 2)
      return '"$2"'
    }
    END {
      for (k = 1; k <= points; k++) {
        # Eliminating the training rows leaves the conditional variance and residual of the last.
        n = 0
        for (j = 1; j <= points; j++) if (p["fold", j] != p["fold", k]) row[++n] = p["row", j]
        row[++n] = p["row", k]
        for (i = 1; i <= n; i++) {
          r[i] = d["v", row[i]]
          for (j = 1; j <= n; j++) a[i, j] = covariance(row[i], row[j])
        }
        for (j = 1; j < n; j++) for (i = j + 1; i <= n; i++) {
          r[i] -= (m = a[i, j] / a[j, j]) * r[j]
          for (l = j + 1; l <= n; l++) a[i, l] -= m * a[j, l]
        }
        sd = sqrt(a[n, n]); z = r[n] / sd; v = d["v", row[n]]; mean = v - r[n]
        expect(k, "log_score", -z * z / 2 - log(2.506628275 * sd) - (logged ? v : 0),
          7 * p["mcse", k] + 1e-4)
        expect(k, "mcse", 0, 0.2)
        # The normal CDF, by the midpoint rule.
        cdf = 0.5; for (t = 0.005; t < 1; t += 0.01) cdf += 0.01 * z * exp(-(t * z) ^ 2 / 2) / 2.506628275
        expect(k, "pit", cdf, 0.05)
        if (logged) continue
        expect(k, "mean", mean, 0.12 * sd)
        expect(k, "sd", sd, 0.08 * sd)
        expect(k, "q97.5", mean + 1.96 * sd, 0.3 * sd)
        expect(k, "crps", sd * (z * (2 * cdf - 1) + 0.7978845608 * exp(-z * z / 2) - 0.5641895835), 0.12 * sd)
      }
      exit failed || points < 20
    }' rows.csv "$1/pointwise.csv" >out || fail "$1 is not the exact predictive"
}

validate line 'v ~ normal(a + b * x, 0.8); a ~ normal(0, 2); b ~ normal(0, 1)' "${short[@]}"
is_normal line '4 + d["x", i] * d["x", j] + 0.64 * (i == j)'

validate groups 'v ~ normal(u, 0.8); u ~ gmrf(iid(g), 1)' "${short[@]}" --by g
is_normal groups '(d["g", i] == d["g", j]) + 0.64 * (i == j)'

# Universal kriging, with a nugget so small that no draw of the process would come near a datum.
validate kriged 'v ~ normal(a + f, nugget); f ~ gp(exp_cov(S, range), sd)' \
  --fit --fix range=3,sd=1,nugget=0.001 --blocks 2.5 --folds 3
is_normal kriged '1e6 + exp(-h / 3) + 1e-6 * (i == j)'

validate field 'v ~ gp(exp_cov(S, 3), 1.5)' "${short[@]}" --blocks 4
is_normal field '2.25 * exp(-h / 3)'

validate copula 'w ~ tgmrf(lognormal(a, 1.5), exp_cov(S, 3)); a ~ normal(0, 1)' "${short[@]}"
is_normal copula '1 + 2.25 * exp(-h / 3)' log

validate vector '
  for (i in 1:24) { mu[i] = a; for (j in 1:24) { C[i, j] = exp(-abs(x[i] - x[j])) + 0.5 * (i == j) } }
  v[1:24] ~ multi_normal(mu, C); a ~ normal(0, 1)' "${short[@]}"
is_normal vector '1 + exp(-sqrt((d["x", i] - d["x", j]) ^ 2)) + 0.5 * (i == j)'

# An intrinsic field with precise data: a walk on 24 steps whose sum is zero.
validate walk 'v ~ normal(u, 0.1); u ~ gmrf(rw1(id), 3)' "${short[@]}"
is_normal walk '9 * ((i * (i - 25) + j * (j - 25)) / 48 + 1225 / 144 - (i > j ? i - j : j - i) / 2) \
  + 0.01 * (i == j)'

# Two responses, one discrete and one censored, with gamma priors on their rates.
validate both 'count ~ poisson(mean); mean ~ gamma(2, 1)
time ~ censored(exponential(rate), right = cut == 1); rate ~ gamma(3, 2)' "${short[@]}"
awk -F, "$tables"'END {
  for (k = 1; k <= points; k++) {
    counts = p["response", k] == "count"; shape = counts ? 2 : 3; rate = counts ? 1 : 2
    for (j = 1; j <= points; j++) {
      if (p["fold", j] == p["fold", k] || p["response", j] != p["response", k]) continue
      i = p["row", j]
      shape += counts ? d["count", i] : 1 - d["cut", i]; rate += counts ? 1 : d["time", i]
    }
    i = p["row", k]; t = counts ? 1 : d["time", i]; want = shape * log(rate / (rate + t))
    for (y = 0; y < (counts ? d["count", i] : 1 - d["cut", i]); y++)
      want += log((shape + y) / (rate + t) / (y + 1))
    expect(k, "log_score", want, 5 * p["mcse", k] + 1e-4)
    if (counts) expect(k, "mean", shape / rate, 0.05)
    censored += p["observed", k] == "NA"
  }
  exit failed || points != 48 || !censored
}' rows.csv both/pointwise.csv >out || fail "both is not the exact predictive"
has both/summary.csv '^time,rmse,NA,NA,24$'
has both/summary.csv '^,log_score,-[0-9.]+,[0-9.]+,48$'
