#!/usr/bin/env bash
# Runs that went wrong are called so.
. "$(dirname "$0")/common.sh"

exits 0 run mean.tgm mean.csv --seed 1 --draws 30
has out '^Not converged'; has out 'bulk ESS'; has out 'tail ESS'; has out 'try --draws [0-9]{3}'
exits 0 run mean.tgm mean.csv --seed 1 --draws 1; has out '^Not converged'; has out 'too few draws'
exits 0 run areas.tgm areas.csv --seed 1 --field-draws 20
has out 'too few thinned draws to judge .*phi'; has out '^elpd_loo .*unreliable: too few'

echo 'model { y ~ normal(m^2, 0.05); m ~ normal(0, 3) }' >modes.tgm
echo '[{"m": -1.5}, {"m": 1.5}]' >modes.json
exits 0 run modes.tgm mean.csv --seed 1 --init modes.json --sampler m=mala
has out '^Not converged'; has out 'chains disagree about m: R-hat'; has out 'modes'

echo 'model { m ~ normal(0, 1); root = sqrt(m) }' >root.tgm
exits 0 run root.tgm --seed 1 --out root
has out '^Not converged'; has out 'root is infinite or undefined'; has root/summary.csv '^root,NA,'

# One free mean for each observation defeats every criterion.
echo 'model { y ~ normal(e, 0.2); e ~ gmrf(iid(), sd = 3) }' >saturated.tgm
exits 0 run saturated.tgm mean.csv --seed 1
for criterion in DIC WAIC LPML elpd_loo; do
  has out "^$criterion .*unreliable"; lacks err note
done
has out '^elpd_loo .*unreliable for [1-8] of 8; try `tgmc compare`'

# No number of trials is the posterior mean, and no row of an observed field can be left out.
printf 'area,k,z\na,1,0.3\nb,2,0.1\nc,3,-1\nd,1,0.5\ne,2,1.2\nf,2,0.7\n' >more.csv
echo 'model { k ~ binomial(n, 0.4); n ~ poisson(6) }' >trials.tgm
exits 0 run trials.tgm more.csv --seed 1 --out trials
has err 'DIC is not available'; has trials/criteria.csv '^dic,NA$'; has out '^WAIC +[0-9]'
echo 'model { z ~ gmrf(car(graph("edges.csv", area), 0.5), sd = s); s ~ gamma(2, 2) }' >field.tgm
exits 0 run field.tgm more.csv --seed 1; has out '^DIC +[0-9]'; has err 'WAIC is not available'

# A correlation held near 1 leaves all the sites on one quantile of their margin.
awk 'BEGIN { print "row,col,y"; for (i = 0; i < 36; i++) print int(i / 6) "," i % 6 "," i % 4 }' >grid.csv
for rho in 0.5 0.99999; do
  echo "model { y ~ poisson(r); r ~ tgmrf(gamma(k, 1), car(lattice(row, col), $rho)); k ~ gamma(2, 1) }" >crowded.tgm
  exits 0 run crowded.tgm grid.csv --seed 1 --draws 200
  if [ "$rho" = 0.5 ]; then lacks out 'so near 1'; else has out 'correlation of r is so near 1'; fi
  lacks out 'one tail'
done
# So does a margin that is held far below the data, but then in its upper tail.
echo 'model { y ~ poisson(r); r ~ tgmrf(gamma(1, 20), car(lattice(row, col), 0.999)) }' >tail.tgm
exits 0 run tail.tgm grid.csv --seed 1 --draws 200; has out 'sites of r lie far out in one tail'
