#!/usr/bin/env bash
# However the data, the graph and the model were saved, a run has the draws of the clean files.
. "$(dirname "$0")/../cli/common.sh"

quick=(--seed 1 --chains 1 --warmup 20 --draws 20 --force)
exits 0 run areas.tgm areas.csv "${quick[@]}" --out clean
agrees() { exits 0 run "$@" "${quick[@]}" --out other; same {clean,other}/draws.csv; }

{ printf '\xef\xbb\xbfCounts by area\r\n\r\n'; sed 's/,/;/g; s/\./,/; 1s/y/ Y /; s/;$/;n\/a/; s/$/;;\r/' areas.csv; } >sheet.csv
agrees areas.tgm sheet.csv
tr ',\n' '\t\r' <areas.csv | iconv -t UTF-16 | gzip >wide.txt.gz
agrees areas.tgm wide.txt.gz
agrees areas.tgm - <wide.txt.gz
exits 0 resume other --draws 1 </dev/null

# Pasted from a PDF by way of Markdown, beside edges in another order and the other way round.
mkdir pasted
{ echo '```bugs'; sed 's/~/∼/; s/"edges.csv"/“edges.csv”/; s/+ phi/− 0 + phi/' areas.tgm; echo '```'; } >pasted/areas.tgm
tail -n +2 edges.csv | sort -r | awk -F, '{ print $2 ? $2 " " $1 : $1 }' >pasted/edges.csv
agrees pasted/areas.tgm areas.csv
