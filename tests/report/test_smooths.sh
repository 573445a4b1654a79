#!/usr/bin/env bash
# A smooth's curve is drawn for each level, and peaks where the data do.
. "$(dirname "$0")/../cli/common.sh"

awk 'BEGIN {
  print "x,kind,v"
  for (i = 0; i < 82; i++) {
    x = int(i / 2) / 4
    print x "," (i % 2 ? "late" : "early") "," exp(-(x - (i % 2 ? 7 : 3)) ^ 2 / 4) + sin(i * i) / 50
  }
}' >curves.csv
echo 'model {
  v ~ normal(a[kind] + f, s); f ~ smooth(x, sd, by = kind)
  a ~ normal(0, 1); s ~ half_normal(1); sd ~ half_normal(1)
}' >curves.tgm

# peak FILE: the point of the curve's hundred that is highest on the page.
peak() {
  grep 'stroke-width="2"' "$1" | grep -oE '[0-9.]+,[0-9.]+' | cut -d, -f2 | grep -n . |
    sort -t: -k2,2n | head -1 | cut -d: -f1
}

exits 0 fit curves.tgm curves.csv --out fitted
exits 0 run curves.tgm curves.csv --warmup 100 --draws 100 --seed 1 --out sampled
for result in fitted sampled; do
  exits 0 report "$result" --svg "$result/figures"
  has "$result/figures/smooth-f-late.svg" '>f, where kind is late<'
  holds "$((($(peak "$result/figures/smooth-f-early.svg") - 31) ** 2))" -le 9
  holds "$((($(peak "$result/figures/smooth-f-late.svg") - 70) ** 2))" -le 9
done
