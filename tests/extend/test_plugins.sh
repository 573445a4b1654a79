#!/usr/bin/env bash
# Externs give the posteriors of closed forms, and of the built-ins that they copy.
source "$(dirname "$0")/../cli/common.sh"
built=$(dirname "$TGMC")/tests/extend
cp "$built"/{extremes,assorted}.so "$TESTS"/../examples/extending/plugin/*.{tgm,csv} .
cat >defs.tgm <<'END'
extern function power(x, k: int)
extern function steep(a, b, x) { value = "line"; gradient = "line_gradient" }
extern function line(a, b, x)
extern distribution bare(mean, sd: positive) { support = real; log_density = "bell" }
extern distribution bell(mean, sd: positive) {
  support = real; log_density = "bell"; cdf = "bell_cdf"; survival = "bell_survival"
}
extern distribution wait(rate: positive) {
  support = positive; log_density = "wait_time"; cdf = "wait_cdf"; quantile = "wait_quantile"
}
extern distribution failures(p: proportion) {
  support = int; log_density = "failures"; cdf = "failures_cdf"
}
END
printf 'y,x,k\n1,-1,0\n2,-1,3\n4,1,1\n5,1,4\n' >d.csv
model() { printf 'import "defs.tgm"\nmodel { %s }\n' "$1" >m.tgm; }
sample() { exits 0 run m.tgm "$@" --plugin assorted.so --seed 1 --threads 2 --out r --force; }

# The example, through every command that compiles it.
with=(--plugin extremes.so)
exits 0 run floods.tgm floods.csv "${with[@]}" --seed 1 --draws 500 --out floods
has floods/run.json '"langevin"'
near floods/summary.csv top mean 6 0.6
near floods/summary.csv scale mean 0.4 0.12
printf 'rain\n300\n' >new.csv
exits 0 predict floods new.csv "${with[@]}"
# At rain = half, the mean is top / 2 + 0.5772 scale, whether from quantiles or from draws.
cut -d, -f2- out >predicted
near predicted expected mean 3.23 0.25
near predicted observation mean "$(awk -F, '$1 == "expected" { print $2 }' predicted)" 0.07
exits 0 simulate floods.tgm floods.csv "${with[@]}" --seed 1
exits 0 compare floods "${with[@]}"
exits 0 resume floods --draws 10 "${with[@]}"
lacks err 'byte for byte'

# The run knows its library by its bytes, whatever its name. One that has no record still opens.
cp extremes.so renamed.so
exits 0 predict floods new.csv --plugin renamed.so --plugin assorted.so
lacks err 'byte for byte'
echo >>renamed.so
for command in 'predict floods new.csv' 'resume floods --draws 10'; do
  exits 0 $command --plugin renamed.so
  has err 'renamed.so is not, byte for byte, the plug-in .*`extremes.so`'
done
cp -r floods unmarked
sed -i 's/"plugins"/"unknown"/' unmarked/run.json
exits 0 predict unmarked new.csv --plugin renamed.so
lacks err 'byte for byte'

# Nothing in a model or a run loads code, even with the library at hand.
cp extremes.so floods/inputs
exits 1 check floods.tgm floods.csv
has err 'add `--plugin LIBRARY`'
exits 1 predict floods new.csv
has err 'add `--plugin LIBRARY`'
has err 'the run was made with `extremes.so`'
exits 1 resume floods --draws 10
has err 'add `--plugin LIBRARY`'

# With flat priors a is N(3, 1/4) and b is N(1.5, 1/4). Only a gradient earns a gradient's sampler.
for form in 'bare(a + b * x, 1)' 'normal(line(a, b, x), 1)' 'normal(steep(a, b, x), 1)'; do
  model "y ~ $form; a ~ flat(); b ~ flat()"
  sample d.csv
  near r/summary.csv a mean 3 0.04
  near r/summary.csv b mean 1.5 0.04
  near r/summary.csv b sd 0.5 0.03
  if [[ $form == *steep* ]]; then lacks r/run.json '"slice"'; else has r/run.json 'no gradient'; fi
done
model 'y ~ bare(a + b * x, 1); a ~ flat(); b ~ flat()'
sample d.csv --sampler all=arms
has r/run.json '"arms"'
lacks r/run.json '"slice"'
near r/summary.csv b mean 1.5 0.04
near r/summary.csv b sd 0.5 0.03
model 'y ~ normal(a, 1); a ~ bare(0, 1)'
exits 1 simulate m.tgm d.csv --plugin assorted.so
has err 'only the density is known'
lacks err improper
model 'y ~ bare(a + b * x, 1)'
exits 0 fit m.tgm d.csv --plugin assorted.so --out f
near f/estimates.csv b estimate 1.5 1e-4
near f/estimates.csv b se 0.5 1e-3

# p is beta(5, 9), and a missing count is drawn by inverting the CDF.
model 'k ~ failures(p); p ~ beta(1, 1); fresh ~ failures(0.25); cube = power(p, 3)'
sample d.csv
near r/summary.csv p mean 0.3571 0.01
near r/summary.csv cube mean 0.0625 0.005
near r/summary.csv fresh mean 3 0.25

# Truncation far into a tail, where only `survival` has any digits; and a prior with no CDF or draw.
model 'far ~ bell(0, 1) T(10, ); plain ~ bare(2, 3)'
sample
near r/summary.csv far mean 10.0981 0.007
near r/summary.csv plain sd 3 0.2

# As a margin, it is the built-in distribution, whether the quantile is given or is searched for.
printf 'g,count\na,1\nb,7\nc,2\n' >g.csv
for pair in 'wait(rate) exponential(rate)' 'bell(rate,1) normal(rate,1)'; do
  for margin in $pair; do
    model "count ~ normal(mu, 1); mu ~ tgmrf($margin, iid(g)); rate ~ gamma(8, 8)"
    sample g.csv --draws 600
    [ "$margin" != "${pair% *}" ] || cp r/summary.csv extern.csv
  done
  for name in rate 'mu[b]'; do
    read -r mean tolerance < <(awk -F, -v name="$name" '$1 == name { m = $2; v += $9 ^ 2 }
      END { print m, 4 * sqrt(v) }' extern.csv r/summary.csv)
    near extern.csv "$name" mean "$mean" "$tolerance"
  done
done

refused() {
  exits 1 check m.tgm d.csv --plugin assorted.so
  has err "$1"
}
model 'y ~ bare(0, 1) T(0, )'
refused 'needs a `cdf`'
model 'y ~ normal(m, 1); m ~ tgmrf(bare(0, 1), iid(k))'
refused 'needs a `cdf`'
model 'y ~ normal(power(x, 0.5), 1)'
refused 'the `k` of power must be a whole number'
model 'x ~ wait(1)'
refused 'must be above 0'

while IFS='|' read -r declaration complaint; do
  printf '%s\nmodel { y ~ normal(0, 1) }\n' "$declaration" >m.tgm
  refused "$complaint"
done <<'END'
extern function lime(a, b, x)|`lime` is not defined in ./assorted.so
extern function erfc(x)|`erfc` is not defined in
extern function abs(x: int)|`abs` is not defined in
extern function f(x) { value = "log1m_exp" }|is not defined in
extern function a_variable(x)|is a variable, not a function
extern function line(a, b)|takes more than are declared
extern function crashes(x)|`crashes` crashed
extern function line(a, b, x) { gradient = "line_gradient_swapped" }|set partials\[1\]
extern function line(a, b, x: postive)|did you mean `positive`
extern function line(a, a, x)|listed twice
extern function line()|needs an argument
extern function line(a, b, c, d, e, f, g, h, i)|up to 8 arguments
extern function line(a, b, x) { cdf = "line" }|write `value` or `gradient`
extern function line(a, b, x) { value = line }|in quotes
extern function line(a, b, x) extern function line(a, b, x)|already an extern
extern procedure line(a, b, x)|write `function` or `distribution`
extern distribution d(m, s) { log_density = "bell" }|support = positive
extern distribution d(m, s) { support = real }|log_density =
extern distribution d(r) { support = real; log_density = "wait_time"; quantile = "wait_cdf" }|only with a `cdf`
extern distribution d(m, s: positive) { support = real; log_density = "bell"; cdf = "bell_cdf_by_variance" }|but the density
extern distribution d(r: positive) { support = positive; log_density = "wait_time"; cdf = "wait_cdf"; quantile = "wait_quantile_by_scale" }|but the CDF there
END

model 'y ~ bare(m, 1); m ~ flat()'
cp assorted.so twin.so
exits 1 check m.tgm d.csv --plugin assorted.so --plugin twin.so
has err 'is in several plug-ins'
exits 0 check m.tgm d.csv --plugin assorted.so --plugin ./assorted.so --plugin extremes.so
for library in absent.so d.csv . libm.so.6; do
  exits 1 check m.tgm d.csv --plugin "$library"
  has err 'cannot load the plug-in'
done
exits 1 check m.tgm d.csv --plugin "$(ldd "$TGMC" | awk '$1 == "libc.so.6" { print $3 }')"
has err 'it is the C library'
