#!/usr/bin/env bash
# `tgmc graph` reports, converts, and replaces no file unasked.
set -euo pipefail
trap 'echo "failed at line $LINENO" >&2' ERR
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

refuses() {
  local said=$1 status=0
  shift
  "$TGMC" graph "$@" 2>errors >/dev/null || status=$?
  [ "$status" -eq 1 ] && grep -qF -- "$said" errors
}

printf '0 5 map id\na 1\n=b\n=b 0\nc 1\nd\nd 1\nc\ne 0\n' >map.gal
refuses 'a -> =b' map.gal
"$TGMC" graph map.gal --symmetrise --out edges.csv >report 2>/dev/null
grep -qx '5 nodes, 2 edges, 3 components; 1 island: e' report
grep -qE '^component +2 nodes: c, d$' report
grep -qE '^ +1 +4$' report
printf '%s\n' from,to "\"'=b\",a" c,d e, | diff - edges.csv
gzip <edges.csv | "$TGMC" graph - --edges | diff - edges.csv

refuses 'add --force' map.gal --symmetrise --out edges.csv
refuses 'is being read' edges.csv --out ./edges.csv --force
"$TGMC" graph edges.csv --out report --force >/dev/null
diff report edges.csv

# A distance in the wrong unit makes every pair of points neighbours.
{ echo y,east,north; seq 5000 | sed 's/.*/1,&00,500/'; } >points.csv
echo 'data { W = within(coords(east, north), 1e7) } model { y ~ poisson(exp(u)); u ~ gmrf(icar(W), 1) }' >all.tgm
said=$("$TGMC" check all.tgm points.csv 2>&1) && exit 1
grep -q 'limit of 10000000 pairs' <<<"$said"
