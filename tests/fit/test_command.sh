#!/usr/bin/env bash
# `tgmc fit` end to end: its files, its warnings, and each refusal.
. "$(dirname "$0")/../cli/common.sh"

printf '%s\n' site,dose,y,z a,1,0,1.2 a,2,0,1.9 a,3,0,3.4 b,1,2,0.7 b,2,3,2.2 b,3,7,2.9 \
  c,1,1,1.1 c,2,4,2.4 c,3,4,2.6 d,1,9,0.9 d,2,9,1.5 d,3,9,3.3 >trial.csv
# fits STATUS STATEMENTS OPTION...
fits() { echo "model { $2 }" >m.tgm; exits "$1" fit m.tgm trial.csv --out fit --force "${@:3}"; }

# A straight line, against R's lm and logLik(REML = TRUE).
fits 0 'z ~ normal(a + b * dose, sigma)'
has out '^Parameters: a, b, sigma\.'; has out '^sigma .* above 0'; has out '^Converged'
has fit/estimates.csv '^parameter,estimate,se,se_naive,t,p$'
near fit/estimates.csv b estimate 1.0375 1e-8; near fit/estimates.csv b se 0.1128005 1e-6
near fit/estimates.csv a p 0.7899702 1e-5
near fit/criteria.csv m2ll value 10.0948485 1e-6; near fit/criteria.csv aic value 16.0948485 1e-6

# The directory reopens anywhere, is replaced only on request, and is not taken for a run.
sed -n '/^Fitted by/,$p' out >first; mv fit moved
exits 0 summary moved; same first out
exits 1 fit m.tgm trial.csv --out moved; has err 'replace it with --force'
exits 1 summary moved moved; has err 'written by `tgmc fit`'
exits 0 run mean.tgm mean.csv --draws 5 --out moved --force; holds ! -e moved/estimates.csv
exits 0 fit m.tgm trial.csv --out moved --force; holds ! -e moved/draws.csv
sed -i 's/"m2ll"/"m3ll"/' moved/run.json; exits 1 summary moved; has err '`m2ll` is missing'
exits 0 fit m.tgm trial.csv; holds -f runs/m-1/criteria.csv

example=$TESTS/../examples/north_carolina
exits 0 fit "$example"/{reml.tgm,counties.csv} --out example; has out '^Converged'; lacks err warning

mixed='y ~ poisson(exp(design(dose) * b + u)); u ~ gmrf(iid(site), s)'
fits 0 "$mixed; b ~ normal(0, 0.001)" --fix 'b[dose]=0.25' --fix s=2
has out 'ignores priors'; has out '^s +2 .* fixed'; has fit/effects.csv '^u\[d\],[0-9]'
near fit/estimates.csv 'b[dose]' estimate 0.25 0
# The joint mode: with r[g] = y[g] - exp(b + u[g]) sum(exp(dose / 4)) for each site's total y[g],
# it solves r = u / 4 and sum(r) = 0.
near fit/estimates.csv 'b[intercept]' estimate 0.236079 1e-5; near fit/effects.csv 'u[d]' estimate 1.427118 1e-5
fits 0 'z ~ normal(a + b * dose + u, s); u ~ gmrf(iid(site), t)'; has err 't is estimated at its lower bound, 0'
fits 0 'z ~ normal(a + b * dose + u, s); u ~ gmrf(iid(), t)'; has err 'ridge in (s, t|t, s)'
fits 1 'k = 2 * dose; k ~ normal(a + b * dose, s)'; has err 'could not be maximised'
fits 0 'k = dose^2; k ~ normal(a + u, s); u ~ gmrf(iid(group(dose)), t)'
has out '^Not converged'; has err 'do not trust'
fits 0 'z ~ normal(a + 2 * dosse, s)' --fix dosse=1; has err 'did you mean the column `dose`'
fits 0 "$mixed" --method ml-paper --fix 'b[dose]=0'; has err 'no global minimum'

# Levels without a finite estimate: the reference, and one that always succeeds.
fits 0 'y ~ poisson(exp(design(site) * b))'
has err 'no finite estimate for site a,.* 3 rows.*b\[site=b\] is set to 0'; has out 'to 9 observations'
near fit/estimates.csv 'b[intercept]' estimate 1.386294 1e-6
near fit/estimates.csv 'b[site=d]' estimate 0.810930 1e-6
fits 0 'y ~ binomial(9, inv_logit(design(site) * b))'
has err 'no finite estimate for site a, d,.* 6 rows'; has fit/estimates.csv '^b\[site=d\],NA,NA'

fits 1 'high = z > 2.5; high ~ bernoulli(inv_logit(a + b * dose))'; has err 'predict the observations perfectly'
fits 1 'high = z > 2; high ~ bernoulli(inv_logit(a + b * dose))'; has err 'predict 8 observations perfectly'
fits 1 'z ~ normal(design(dose, twice = 2 * dose) * b, s)'; has err '`b\[twice\]` cannot be estimated'
fits 1 'y ~ poisson(m[site]); m ~ gamma(a, 1)'; has err '^m.tgm:1:31: error: `m` is latent.*`tgmc run`'
fits 1 'y ~ poisson(m); m ~ tgmrf(gamma(2, 1), iid(site))'; has err 'not Gaussian.*`tgmc run`'
fits 1 'z ~ normal(k, s); k ~ poisson(2)'; has err '`k` is discrete'
fits 1 'z ~ laplace(u, t); u ~ gmrf(iid(site), s)'; has err 'depend smoothly on at most 6 sums'
fits 1 'z ~ normal(a, s); s ~ uniform(-2, -1)'; has err 'no value of `s`'
fits 1 'z ~ normal(0, sum(s)); s[1:201] ~ gamma(1, 1)'; has err 'more than 200 parameters'
fits 1 "$mixed" --method ml-paper; has err 'use --method ml'
fits 1 "$mixed" --fix s=-1; has err '`s` must be above 0'
fits 1 "$mixed" --fix u=0; has err 'cannot hold `u`'
fits 2 "$mixed" --fix ss=1; has err 'no `ss`'
fits 2 "$mixed" --fix y=1; has err '`y` is observed'
fits 2 "$mixed" --fix b=1,2,3; has err '3 values to `b`, which has 2'
fits 2 "$mixed" --fix s=1 --fix s=2; has err 'given twice'
fits 2 "$mixed" --fix s=big; has err 'cannot read'
fits 2 "$mixed" --method bayes; has err 'reml, ml or ml-paper'
exits 1 run m.tgm trial.csv; has err '`b` is not defined'

# Site a has only zeros, so site b stands in as the reference, in the report too.
fits 0 'y ~ poisson(exp(design(site) * b))'; has out 'new reference'
exits 0 report fit; has fit/report.html 'new reference'

# Joint tests, against R's drop1(lm(z ~ site + dose), test = "F"), however the levels are coded.
for mean in 'design(site, dose) * b' 'design(site, dose, intercept = false) * b' 'b[site] + c * dose'; do
  fits 0 "z ~ normal($mean, s)"; has out '^b\[site\] +3 '
  near fit/factors.csv 'b[site]' F 0.3391155 1e-6; near fit/factors.csv 'b[site]' p 0.7980562 1e-6
done
exits 0 summary fit; has out '^b\[site\] +3 '

# In a delta law, site a has no size, and the others no zeros. The sizes of the rest are as usual.
fits 0 'y ~ delta_lognormal(inv_logit(design(dose) * a), design(site) * b, s)' --method ml
has err 'no finite estimate for .*b\[site=b\]'; has out 'to 12 observations'
near fit/estimates.csv 'b[intercept]' estimate 1.245890 1e-6
fits 0 'k = y * (dose > 1 || site != "b"); k ~ delta_lognormal(inv_logit(design(site) * a), b, s)'
has err 'no finite estimate for'; has out '^Converged'
near fit/estimates.csv b estimate 1.551098 1e-6

# `check` takes what `fit` does, and no more.
echo "model { $mixed }" >m.tgm
exits 0 check m.tgm trial.csv; has err 'no prior or value for `b`, `s`.*`tgmc fit`'
has out '^b .* fixed effect'; has out '^u .* random effect'; has out '^s .* parameter'
exits 0 check m.tgm trial.csv --dot; has out '^digraph'
exits 1 check m.tgm trial.csv --prior; has err '`b` is not defined'
echo 'model { y ~ normal(a, sd.y); a ~ flat() }' >m.tgm
exits 0 check m.tgm trial.csv; has err 'no prior or value for `sd.y`, so'
echo 'model { y ~ poisson(m[site]); m ~ gamma(a, 1) }' >m.tgm
exits 1 check m.tgm trial.csv; has err '`a` is not defined'

# The sites' effects explain every zero, so the chance of an extra one runs to 0, as in a Poisson.
fits 0 'y ~ poisson(exp(a + u)); u ~ gmrf(iid(site), s)' --method ml --fix s=5
plain=$(awk -F, '$1 == "m2ll" { print $2 }' fit/criteria.csv)
fits 0 'y ~ zip(inv_logit(c + v), exp(a + u)); u ~ gmrf(iid(site), s); v ~ gmrf(iid(), t)' \
  --method ml --fix s=5 --fix t=0.5
near fit/criteria.csv m2ll value "$plain" 0.01
