#!/usr/bin/env bash
# People are shown one triangle of a symmetric matrix, and files keep both.
. "$(dirname "$0")/../cli/common.sh"

printf '%s\n' a,b 1,2 2,1 3,5 4,3 2,2 >pairs.csv
echo 'data { Y = cbind(a, b) }
model {
  Y ~ multi_normal(m, prec = P); P ~ wishart(identity(2), 3); m ~ normal(0, 10)
  S = inverse(P); R[1:2, 1:2] ~ lkj(2); G[1:2, 1:2] ~ normal(0, 1)
}' >pairs.tgm
exits 0 run pairs.tgm pairs.csv --seed 1 --chains 1 --draws 200 --out sampled
for shown in 'P.a,a' 'P.a,b' 'S.a,b' 'S.b,b' 'R.1,2' 'G.1,1' 'G.1,2' 'G.2,1'; do has out "^$shown"; done
lacks out '^([PS].b,a|R.2,1|R.1,1|R.2,2)'
has sampled/summary.csv 'S.b,a'
exits 0 report sampled
has sampled/report.html 'S.a,b'; lacks sampled/report.html 'S.b,a'

echo 'data { Y = cbind(a, b) }
model { Y ~ multi_normal(m, prec = P); P ~ wishart(identity(2), 3); m ~ normal(0, 10) }' >pairs.tgm
exits 0 fit pairs.tgm pairs.csv --method REML --out fitted
has out '^P.a,b'; lacks out '^P.b,a'; has fitted/estimates.csv 'P.b,a'
has out 'no fixed effects, that is maximum likelihood'
