#!/usr/bin/env bash
# Initial values in each spelling, and what a failed start says.
. "$(dirname "$0")/common.sh"

run=(run areas.tgm areas.csv --seed 1 --warmup 0 --draws 5 --force)
exits 0 "${run[@]}" --out plain
exits 0 "${run[@]}" --out list --init 'b=1.5,0.5, rho=0.3'
cmp -s {plain,list}/draws.csv && fail "--init changed nothing"
echo '{"b": [1.5, 0.5], "rho": 0.3}' >object.json
printf 'b,rho\n1.5,0.3\n0.5,\n' >columns.csv
printf 'Parameter,Value\nb[x],0.5\nrho,0.3\nb[intercept],1.5\n' >rows.csv
for init in object.json columns.csv rows.csv 'rho=0.3,b[x]=0.5,b[intercept]=1.5'; do
  exits 0 "${run[@]}" --out other --init "$init"; same {list,other}/draws.csv
done
exits 0 "${run[@]}" --out other --init plain/summary.csv; holds -f other/inputs/summary.csv

echo '[{"b": [1.5, 0.5], "rho": 0.3}, {}]' >chains.json
exits 0 "${run[@]}" --out other --init chains.json
same {list,other}/chains/3.monitored.bin; same {plain,other}/chains/2.monitored.bin

exits 1 "${run[@]}" --init roh=0.3; has err 'did you mean `rho`'
exits 1 "${run[@]}" --init b=1,2,3; has err '3 values to `b`, which has 2'
exits 1 "${run[@]}" --init 'b[z]=1'; has err 'no `b\[z\]`.*b\[intercept\]'
exits 1 "${run[@]}" --init mu=1; has err 'computed'
exits 1 "${run[@]}" --init rho=high; has err 'cannot read `rho=high`'
echo '{"rho": }' >broken.json
exits 1 "${run[@]}" --init broken.json; has err '^broken.json:1: error'

# A failed start makes no directory, and spares the run that it was to replace.
exits 1 "${run[@]}" --init rho=2 --out plain
has err '^areas.tgm:11:3: error: .*rho = 2'; has err '\^'; has err 'initial values are at fault'
exits 0 summary plain
echo 'model { y ~ uniform(0, top); top ~ uniform(0, 2.95) }' >low.tgm
exits 1 run low.tgm mean.csv
has err '^low.tgm:1:9: error'; has err 'data are at odds'; has err '^mean.csv:[0-9]+: note'
holds ! -e runs
