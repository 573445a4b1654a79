#!/usr/bin/env bash
# Labels that look like formulas, or hold quotes, commas or escapes, stay text in all that is written.
. "$(dirname "$0")/common.sh"

printf 'area,k,y\n=1+1,"a,""b""",1\n+x,@c,2\n-y,\033[31m,3\n@z,-d,2\n"q""u,o",@c,4\n' >odd.csv
printf 'from,to\n=1+1,+x\n+x,-y\n-y,@z\n@z,"q""u,o"\n\033[2J,\n' >links.csv
echo 'data { W = graph("links.csv", area) }
model { y ~ poisson(exp(b[k] + `=u"`)); `=u"` ~ gmrf(icar(W), 0.3); b ~ normal(0, 1) }' >odd.tgm

mkdir written
keep_as() { # FILE STATUS ARGUMENT...
  exits "${@:2}"; mv out "written/$1"; mv err "written/$1.err"
}
keep_as run.txt 0 run odd.tgm odd.csv --seed 1 --draws 50 --warmup 50 --monitor 'b,=u"' --out written/run
keep_as fit.txt 0 fit odd.tgm odd.csv --out written/fit
keep_as check.txt 0 check odd.tgm odd.csv
keep_as dag.dot 0 check odd.tgm odd.csv --dot
keep_as predicted.csv 0 predict written/run odd.csv
keep_as simulated.csv 0 simulate odd.tgm odd.csv --seed 1
keep_as edges.csv 0 graph links.csv --edges
cp -r written/run =run; keep_as compared.csv 0 compare written/run =run --csv
printf '\033[1m,@c,1\n' >>odd.csv; keep_as refusal.txt 1 check odd.tgm odd.csv

rm -r written/*/inputs written/run/chains
! grep -rl $'\033' written || fail "an escape was written"
! grep -rE --include='*.csv' '(^|,)"?([=+@]|-[a-z])' written || fail "a formula was written"
has written/run/draws.csv "\"'=u\"\"\[q\"\"u,o\]\""
has written/run/layout.json '"q\\"u,o"'
has written/dag.dot 'label="=u\\": '
has written/refusal.txt.err '\\x1b\[1m'
