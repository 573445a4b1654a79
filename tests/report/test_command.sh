#!/usr/bin/env bash
# Verdicts, comparisons and refusals.
. "$(dirname "$0")/common.sh"

exits 0 run smooth.tgm areas.csv --warmup 5 --draws 30 --seed 1 --out short
exits 0 report short
has short/report.html 'verdict bad.*Not converged'
has short/report.html 'class="remedy"'

exits 0 run apart.tgm areas.csv --prior --seed 1 --out prior
exits 0 report prior
has prior/report.html 'verdict good.*Converged'
has prior/report.html 'from the prior'
lacks prior/report.html '<h2>(Criteria|Maps)'

sample wrong 'cases ~ poisson(expected * r); r ~ uniform(20, 21)' areas.csv
exits 0 report wrong apart
has wrong/report.html '<b>apart ranks first</b>.*clear margin'
has wrong/report.html 'does not reproduce.*mean \(cases\)'
holds ! -e apart/report.html

# A refusal leaves the earlier page alone.
exits 0 report smooth
cp smooth/report.html before.html
refuses() {
  exits "$1" report "${@:3}"
  has err "$2"
}
refuses 2 'takes a number' smooth --threshold 1,5
refuses 2 'needs --map' smooth --id id
refuses 1 'did you mean `phi`' smooth --node phu
refuses 1 '`b` cannot be mapped' smooth --threshold b=1
refuses 1 'nothing to map' apart --threshold 1
refuses 1 'needs polygons' smooth --map areas.csv
refuses 1 'no field `code`' smooth --map squares.json --id code
refuses 1 'areas.csv.*give --svg another' smooth --svg areas.csv
refuses 1 'nowhere' nowhere
sed 's/"id":"/&z/g' squares.json >others.json
refuses 1 'no field holds' smooth --map others.json
refuses 1 'no column of the data' apart --map others.json
exits 0 fit smooth.tgm areas.csv --fix s=1 --out fitted
refuses 1 'is a fit and smooth a run' smooth fitted
same before.html smooth/report.html

sed 's/"id":"c"/"id":"z"/' squares.json >most.json
exits 0 report smooth --map most.json
has err 'no polygon are left off the maps: c$'

exits 0 report apart --svg new/figures
holds -f new/figures/dag.svg
