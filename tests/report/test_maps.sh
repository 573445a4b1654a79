#!/usr/bin/env bash
# The maps hold the right numbers, on the right shapes, for each kind of model.
. "$(dirname "$0")/common.sh"

# mapped RUN SITE MEASURE WANT TOLERANCE [PANEL], in the first layer. The measures, from 1, are the
# data, the mean, the sd and the chance.
mapped() {
  local got
  got=$(grep -m 1 '{"titles"' "$1/report.html" | sed 's/"cells"/\n/g' | sed -n "$((${6:-0} + 2))p" |
    grep -oE "\[$2(,[^],]*){4}\]" | tr -d '[]' | cut -d, -f$(($3 + 1)))
  awk "BEGIN { exit !(\"$got\" ~ /[0-9]/ && ($got - ($4)) ^ 2 <= ($5) ^ 2) }" ||
    fail "measure $3 of site $2 is $got, not $4"
}
cell() { awk -F, -v row="$2" -v at="$3" '$1 == row { print $at }' "$1"; }
# The colour of the path that holds a shape.
colour() { grep -F "$2" "$1" | grep -oE '^<path fill="#[0-9a-f]{6}' | cut -d# -f2; }

# Against the closed form, with no graph. The tolerances are 4 errors at 500 effective draws.
exits 0 report apart --map squares.json --threshold 0.5 --svg figures
has out '^apart/report.html$'
mapped apart 0 1 12/4 0
mapped apart 0 2 13/5 0.13
mapped apart 0 3 "sqrt(13)/5" 0.1
mapped apart 2 4 "exp(-3 * 0.5)" 0.075
mapped apart 5 4 "exp(-0.5)" 0.09
mapped apart 1 2 "$(cell apart/summary.csv 'risk[b]' 2)" 1e-4
mapped apart 1 3 "$(cell apart/summary.csv 'risk[b]' 3)" 1e-3
# Area a is the bottom left square, and surely exceeds 0.5; f, at the top right, has no data.
holds "$(colour figures/map-risk-exceedance.svg 'M4 1337l')" = a33c0a
holds "$(colour figures/map-risk-data.svg 'M1337 671l')" = d4d4d4
for figure in figures/map-*.svg; do has "$figure" 'class="legend"'; done
has figures/density-risk-a.svg 'prior \(95%: 0.0 to 3.7\)'
lacks apart/report.html '<b id=stray'

# Polygons that came with the graph; an unnamed mean is shown as a rate.
exits 0 report smooth --threshold phi=0.25
has smooth/report.html 'Probability that rate of cases &#62; 1<'
has smooth/report.html 'Probability that phi &#62; 0.25<'
mapped smooth 4 1 9/5 0
cp smooth/report.html first.html
exits 0 report smooth --threshold phi=0.25 --threads 3
same first.html smooth/report.html

# A panel for each year, on a graph with no geography.
printf 'from,to\na,b\nb,c\nd,\n' >edges.csv
printf 'id,year,n\n' >years.csv
printf '%s\n' a,2002,7 b,2002,1 c,2002,2 d,2002,3 a,2001,4 b,2001,9 c,2001,0 d,2001,5 >>years.csv
sample years 'W = graph("edges.csv", id)
n ~ poisson(exp(1 + phi)); phi ~ gmrf(st_car(W, year, 0.3, 0.3, 0))' years.csv
exits 0 report years --node phi
has years/report.html 'no geography'
mapped years 1 1 9 0 0
mapped years 1 1 1 0 1
mapped years 1 2 "$(grep -F 'phi[b,2002]' years/summary.csv | cut -d, -f3)" 1e-4 1

# Points; and a fit, whose maps are its estimates.
sample points 'cases ~ poisson(expected * exp(w)); w ~ gp(exp_cov(coords(x, y, id = id), 1))' areas.csv
exits 0 report points --node w --map squares.json
mapped points 3 2 "$(cell points/summary.csv 'w[d]' 2)" 1e-4
exits 0 fit smooth.tgm areas.csv --fix s=1 --out fitted
exits 0 report fitted --node phi
mapped fitted 0 2 "$(cell fitted/effects.csv 'phi[a]' 2)" 1e-4
mapped fitted 0 3 "$(cell fitted/effects.csv 'phi[a]' 3)" 0.06

# A bounded estimate's interval is symmetric in its logarithm.
exits 0 fit smooth.tgm areas.csv --out free
exits 0 report free
want=$(awk -F, '$1 == "s" { print $2 * exp(1.96 * $3 / $2) }' free/estimates.csv)
got=$(grep -A 3 '>s</th><td class="number"' free/report.html | tail -n 1 | tr -dc 0-9.)
awk "BEGIN { exit !(($got / $want - 1) ^ 2 < 1e-4) }" || fail "s reaches $got, not $want"

# A graph that was made from coordinates keeps them.
sample near 'W = within(coords(x, y), 1.3, id = id)
cases ~ poisson(expected * exp(phi)); phi ~ gmrf(car(W, 0.5))' areas.csv
exits 0 report near
lacks near/report.html 'no geography'
