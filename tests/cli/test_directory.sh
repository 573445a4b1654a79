#!/usr/bin/env bash
# Where runs go, what protects them, and how they are opened and pooled.
. "$(dirname "$0")/common.sh"

quick=(run mean.tgm mean.csv --seed 1 --warmup 50 --draws 50)
exits 0 "${quick[@]}"; exits 0 "${quick[@]}"; has err 'runs/mean-2'
same runs/mean-{1,2}/draws.csv

# --force replaces a run, and nothing else.
exits 0 "${quick[@]}" --out deep/run
exits 1 "${quick[@]}" --out deep/run; has err --force
echo 'model { y ~ }' >broken.tgm
exits 1 run broken.tgm mean.csv --out deep/run --force; same {deep/run,runs/mean-1}/draws.csv
echo mine >deep/run/notes.txt
exits 0 run areas.tgm areas.csv --chains 1 --draws 20 --out deep/run --force
has deep/run/notes.txt mine
holds ! -e deep/run/chains/2.subset.bin; holds ! -e deep/run/inputs/mean.csv
mkdir papers; echo '{}' >papers/run.json
exits 1 "${quick[@]}" --out papers --force; has err 'not a run'; holds "$(ls papers)" = run.json
exits 1 "${quick[@]}" --out mean.csv --force; has mean.csv '^y$'
exits 1 summary papers; has err 'not written by tgmc'
exits 1 summary deep; has err 'not a run'

# Chains that were run apart pool to the run that has them all, after a move and with no sources.
areas=(run areas.tgm areas.csv --seed 5 --warmup 100 --draws 100 --chains 3)
exits 0 "${areas[@]}" --out whole
sed -n '/^3 chains/,$p' out >printed
for k in 1 2 3; do exits 0 "${areas[@]}" --chain-id $k --out part-$k; done
exits 0 "${areas[@]}" --chain-id 2 --thin 2 --out thinned
exits 0 run areas.tgm areas.csv --seed 6 --warmup 100 --draws 100 --chain-id 2 --out reseeded
sed -i 's/,18$/,19/' areas.csv
exits 0 "${areas[@]}" --chain-id 2 --out edited
rm areas.* edges.csv; mv whole moved
exits 0 summary moved; same out printed
exits 0 summary part-3 part-1 part-2 --out pooled; same out printed
same {moved,pooled}/draws.csv; same {moved,pooled}/summary.csv
near pooled/criteria.csv dic value "$(sed -n 's/^dic,//p' moved/criteria.csv)" 1e-6
exits 0 summary pooled --monitor phi; has out '^phi\[a\] '
exits 1 summary part-1 moved; has err 'chain 1 is also in part-1'
exits 1 summary part-1 reseeded; has err 'differ in their --seed'
exits 1 summary part-1 thinned; has err 'differ in their --thin'
exits 1 summary part-1 edited; has err 'differ in their data \(`areas.csv`\)'
exits 1 summary part-1 runs/mean-1; has err 'differ in their model'; has err 'tgmc compare'
exits 2 summary part-1 part-2 --out ./part-2/ --force

# The draws need no model; only a pooled DIC does.
rm -r part-1/inputs
exits 0 summary part-1 part-2; has out '^rho '; has out '^WAIC +[0-9]'; has err 'DIC is not available'

# damaged PATTERN COMMAND... spoils a copy of a run, which must then be refused.
damaged() {
  rm -rf copy; cp -r moved copy
  (cd copy && "${@:2}")
  exits 1 summary copy; has err "$1"
}
damaged '2.subset.bin: error: this run is damaged' truncate -s -9 chains/2.subset.bin
damaged '1.monitored.bin: .*draw 1 of 100' cp chains/3.monitored.bin chains/1.monitored.bin
damaged '3.subset.bin: .*missing' rm chains/3.subset.bin
damaged 'layout.json: .*changed' sed -i s/rho/roh/ layout.json
damaged 'run.json: .*not valid JSON' truncate -s 200 run.json
damaged 'run.json: .*`seed`' sed -i /seed/d run.json
damaged 'format 3, .*tgmc 9.0' sed -i 's/"format": 1/"format": 3/; s/"version": .*/"version": "9.0",/' run.json
damaged 'has no run.json' rm run.json
exits 0 "${quick[@]}" --out copy --force

# A run in the first format gives the summary that it gave when it was made.
exits 0 summary "$TESTS/store/format_1" --out reopened
for column in mean q97.5 rhat; do
  want=$(awk -F, -v name=$column 'NR == 1 { while ($++at != name); } $1 == "phi[c]" { print $at }' \
    "$TESTS/store/format_1/summary.csv")
  near reopened/summary.csv 'phi[c]' $column "$want" 1e-7
done
same reopened/draws.csv "$TESTS/store/format_1/draws.csv"
