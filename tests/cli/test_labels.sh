#!/usr/bin/env bash
# Labels that look like formulas or markup, or hold quotes, commas or escapes, stay text in all that
# is written.
. "$(dirname "$0")/common.sh"

printf 'area,k,y\n=1+1,"a,""b""",1\n+x,@c,2\n-y,\033[31m,3\n@z,-d,2\n"q""u,o",@c,4\n\033[2J,<zz>&,1\n</script><zz>,-d,3\n' >odd.csv
x=0 features=
for id in '=1+1' +x -y @z 'q\"u,o' '\u001b[2J' '</script><zz>'; do
  ring="[$x,0],[$((x + 1)),0],[$((x + 1)),1],[$x,1],[$x,0]" x=$((x + 1))
  features+="${features:+,}{\"properties\":{\"area\":\"$id\"},\"geometry\":{\"type\":\"Polygon\",\"coordinates\":[[$ring]]}}"
done
echo "{\"features\":[$features]}" >map.json
echo 'data { W = graph("map.json", area) }
model { y ~ poisson(exp(`-b`[k] + `=u"`)); `=u"` ~ gmrf(icar(W), 0.3); `-b` ~ normal(0, 1) }' >odd.tgm

mkdir written
keep_as() { # FILE STATUS ARGUMENT...
  exits "${@:2}"; mv out "written/$1"; mv err "written/$1.err"
}
keep_as run.txt 0 run odd.tgm odd.csv --seed 1 --draws 100 --warmup 50 --monitor '-b,=u"' --out written/run
keep_as fit.txt 0 fit odd.tgm odd.csv --out written/fit
cp -r written/run =run; cp -r written/run $'\033[0m'; cp -r written/fit =fit
keep_as check.txt 0 check odd.tgm odd.csv
keep_as dag.dot 0 check odd.tgm odd.csv --dot
keep_as simulated.csv 0 simulate odd.tgm odd.csv --seed 1 --truth written/truth.csv
keep_as graph.txt 0 graph map.json
keep_as edges.csv 0 graph map.json --edges
for kind in run fit; do
  keep_as $kind-summary.txt 0 summary written/$kind
  keep_as $kind-predicted.csv 0 predict written/$kind odd.csv
  keep_as $kind-effects.csv 0 predict written/$kind odd.csv --node '=u"'
  keep_as $kind-report.txt 0 report written/$kind --svg written/$kind-figures
  keep_as $kind-compared.txt 0 compare written/$kind =$kind
  keep_as $kind-compared.csv 0 compare written/$kind =$kind --csv
done
keep_as checks.txt 0 compare =run $'\033[0m' --checks
keep_as checks.csv 0 compare =run $'\033[0m' --checks --csv
printf 'area,k,y\n=1+1,@c,5\n' >later.csv
keep_as held-out.txt 0 compare =run $'\033[0m' --held-out later.csv
cp written/run/report.html written/one.html
keep_as reports.txt 0 report written/run =run $'\033[0m'
for format in stan coda; do keep_as $format.txt 0 export written/run --format $format --all; done
printf '\033[1m,@c,1\n' >>odd.csv; keep_as refusal.txt 1 check odd.tgm odd.csv

rm -r written/*/inputs written/run/chains
! grep -rl $'\033' written || fail "an escape was written"
! grep -rE --include='*.[ct]sv' $'(^|[,\t])"?([=+@]|-[a-z])' written || fail "a formula was written"
! grep -rl --include='*.html' --include='*.svg' '<zz' written || fail "markup was written"
while read -r table; do
  widths=$(sed -E '/^#/d; s/"[^"]*"//g; s/[^,"]//g' "$table" | sort -u | wc -l)
  [ "$widths" -eq 1 ] || fail "the rows of $table differ in width"
done < <(find written -name '*.csv')
[ "$(awk '{ print NF }' written/run/coda/CODAindex.txt | sort -u)" = 3 ] || fail "a name breaks CODA's index"

# The labels were there to be written.
for table in run/{draws,summary}.csv fit/effects.csv truth.csv; do
  has written/$table "\"'=u\"\"\[q\"\"u,o\]\""
done
for table in {run,fit}-predicted.csv simulated.csv edges.csv; do has written/$table "\"'=1\+1\""; done
has written/fit/estimates.csv "\"'-b\[@c\]\""
has written/run-compared.csv "\"'=run\""
has written/run/stan/labels.tsv '=1\+1'
for page in one.html fit/report.html; do has written/$page '(&lt;|&#60;)zz'; done
has written/run/layout.json '"q\\"u,o"'
has written/dag.dot 'label="=u\\": '
has written/refusal.txt.err '\\x1b\[1m'
