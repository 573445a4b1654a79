#!/usr/bin/env bash
# Holds a build's posterior of the North Carolina gamma field to its reference, and draws its maps.
# usage: carolina.sh COMMAND...
# The command is tgmc, after any emulator. It runs in another folder, so its paths are absolute.
source "$(dirname "$0")/../cli/common.sh"
command=("$@")
tgmc() { "${command[@]}" "$@"; }
TGMC=tgmc
cp "$TESTS"/../examples/north_carolina/{gamma_field.tgm,neighbours.csv,counties.*} .

exits 0 run gamma_field.tgm counties.csv --seed 1 --out deaths
has out '^Converged'

# The medians are an independent sampler's, and the rest are from tests/mcmc/gamma_field_tail.R.
cat >reference <<'END'
parameter,sd,q2.5,median,q97.5,ess_bulk
b[intercept],0.176,1.277,1.457,1.793,3900
b[size],0.0666,0.763,0.886,0.994,3900
b[nonwhite],0.0620,0.251,0.375,0.495,140000
nu,0.473,0.184,0.533,1.684,3900
rho,0.293,0.039,0.626,0.998,31000
END
# A median may be off by four standard errors, each about 1.25 sd / sqrt(ESS), and the width of a 95%
# interval by a quarter.
awk -F, '
  FNR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
  { median = $at["median"]; width = $at["q97.5"] - $at["q2.5"]; ess = $at["ess_bulk"] }
  NR == FNR { wanted++; sd[$1] = $2; medians[$1] = median; widths[$1] = width; sizes[$1] = ess; next }
  $1 in sd {
    errors = (median - medians[$1]) / (1.25 * sd[$1] * sqrt(1 / ess + 1 / sizes[$1]))
    printf "%-12s median %+.1f standard errors off, interval %.2f times as wide\n", $1, errors, width / widths[$1]
    matched += errors ^ 2 <= 16 && (width / widths[$1] - 1) ^ 2 <= 0.25 ^ 2
  }
  END { exit matched != wanted }' reference deaths/summary.csv >out || fail "this is not the reference posterior"

exits 0 graph counties.shp
has out '100 nodes, 245 edges'
exits 0 report deaths --map counties.shp
has deaths/report.html 'data-file="[a-z.]*map-mu'
echo "ok  North Carolina matches its reference"
