#!/usr/bin/env bash
# `tgmc data` describes each column, and `check --svg` draws a model on its own.
source "$(dirname "$0")/common.sh"

printf '%s\n' 'site;day;n;kg' 'b;2024-02-01;3;1,5' 'a;2024-01-31;;about 2' 'b;2024-03-01;-1;2,5' \
  'a;2024-03-02;0;3,5' 'a;2024-03-03;2;4,5' >mixed.csv
exits 0 data mixed.csv --csv
tr -d '"' <out >described
has described '^site,2 labels,5,0,a, b$'
has described '^day,dates,5,0,2024-01-31 to 2024-03-03$'
has described '^n,numbers,5,1,.?-1 to 3$'
has described '^kg,numbers and text,5,0,row 2 has `about 2`$'
echo '{"N": 2, "Y": [[1, null, 3], [4, 5, 6]]}' >arrays.json
exits 0 data arrays.json
has out '^Y +numbers, 2 x 3 +6 +1 +1 to 6$'
exits 1 data absent.csv

exits 0 check areas.tgm areas.csv --svg
holds "$(head -c 4 out)" = '<svg'
holds "$(tail -n 1 out)" = '</svg>'
