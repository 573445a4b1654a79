#!/usr/bin/env bash
# With little address space, a Gaussian process has its usual draws or says that memory ran out.
. "$(dirname "$0")/../cli/common.sh"

# A sanitizer reserves far more than the limit.
(ulimit -v 150000 && "$TGMC" --version) >out 2>err || exit 0

awk 'BEGIN { print "x,y,z"; for (i = 1; i <= 40; i++) print i % 7 "," i / 9 "," sin(i) }' >sites.csv
cat >gp.tgm <<'END'
data { S = coords(x, y) }
model { z ~ normal(w, 0.5); w ~ gp(exp_cov(S, range), sd = 1); range ~ uniform(0.1, 3) }
END
quick=(run gp.tgm sites.csv --seed 1 --threads 2 --warmup 20 --draws 20)
exits 0 "${quick[@]}" --out free
ulimit -t 20
(ulimit -v 150000; exits 0 "${quick[@]}" --out tight)
same {free,tight}/draws.csv
awk 'BEGIN { print "x,y,z"; for (i = 1; i <= 5000; i++) print i % 7 "," i / 9 "," sin(i) }' >sites.csv
sed -i 's/S, range/&, exact = true/' gp.tgm
(ulimit -v 150000; exits 1 "${quick[@]}" --out none)
has err 'out of memory'
