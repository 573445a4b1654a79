#!/usr/bin/env bash
# Exports hold the draws of draws.csv, under the right names. With WITH_R set, R's own readers agree.
source "$(dirname "$0")/../cli/common.sh"
cat >m.tgm <<'END'
model {
  y ~ normal(level[site] + u, 1);  level ~ normal(0, 5);  u ~ gmrf(iid(site))
  A[1:2, 1:3] ~ normal(rbind(c(1, 2, 3), c(4, 5, 6)), 0.01)
  tau.b ~ gamma(2, 1);  tau_b ~ normal(0, 1)
}
END
printf 'site,y\nold wood,1\nold wood,NA\nPit #2,3\n"the ""Bog""",2\n' >d.csv
exits 0 run m.tgm d.csv --seed 1 --chains 2 --warmup 50 --draws 30 --thin 3 --field-draws 20 \
  --monitor A,level,y,tau.b,tau_b --out r

# The last draw of A[1,2] in the second chain: counted from the row's end, past the quoted names.
last=$(tail -n 1 r/draws.csv | awk -F, '{ print $(NF - 6) }')
exits 0 export r --format coda
has out '2 chains of 30 draws to r/coda'
has r/coda/CODAindex.txt '^"level\[Pit #2\]" 31 60$'
holds "$(sed -n "$(awk '$1 == "A[1,2]" { print $3 }' r/coda/CODAindex.txt)p" r/coda/CODAchain2.txt)" = "140 $last"
holds "$(wc -l <r/coda/CODAchain1.txt)" -eq $((12 * 30))

exits 0 export r --format stan
has r/stan/chain_2.csv '^lp__,y_missing.1,level.1,level.2,level.3,A.1.1,A.2.1,A.1.2,.*,tau_b,tau_b_2$'
has r/stan/chain_2.csv '^# num_samples = 90$'
has r/stan/labels.tsv $'^y_missing.1\ty\\[2\\]$'
holds "$(grep -v '^#' r/stan/chain_2.csv | tail -n 1 | cut -d, -f8)" = "$last"
holds "$(grep -vc '^#' r/stan/chain_1.csv)" -eq 31

exits 0 export r --format coda --all --out all
has out '2 chains of 10 draws'
has all/CODAindex.txt 'u\[old wood\]'
exits 1 export r --format coda --out all
has err 'replace it with --force'
cp all/CODAchain2.txt all/CODAchain3.txt
exits 0 export r --format coda --all --out all --force
holds ! -e all/CODAchain3.txt
exits 2 export r
exits 2 export r --format jags
exits 1 export . --format coda
exits 1 export r --format coda --out d.csv

[ -z "${WITH_R:-}" ] || Rscript "$TESTS/extend/read_exports.R" r
