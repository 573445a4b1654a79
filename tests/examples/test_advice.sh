#!/usr/bin/env bash
# A newcomer's slip is answered with what to write instead.
. "$(dirname "$0")/../cli/common.sh"

advises() { exits 2 "${@:2}"; has err "$1"; }
advises 'did you mean `report`' plot runs/first
advises 'did you mean `--warmup`' run mean.tgm mean.csv --burnin 100
advises 'data files after the model' run mean.tgm --data mean.csv
advises '`mean.tgm` comes before `mean.csv`' run mean.csv mean.tgm
advises '`.` comes before `mean.csv`' predict mean.csv .

printf '%s\n' month,y 2024-01-01,1 2024-02-01,3 2024-03-01,2 >monthly.csv
echo 'model { y ~ poisson(exp(u)); u ~ gmrf(rw1(month)) }' >monthly.tgm
exits 0 check monthly.tgm monthly.csv; has out 'unequal steps'; has out '2024-03'
sed -i 's/-01,/,/' monthly.csv; exits 0 check monthly.tgm monthly.csv; lacks out 'unequal'
