#!/usr/bin/env bash
# `tgmc new` writes templates that compile, drafts models that suit the data, and replaces nothing.
source "$(dirname "$0")/../cli/common.sh"
examples=$TESTS/../examples
carolina=$examples/north_carolina

exits 0 new
names=$(awk '/^  / && $1 != "examples" { print $1 }' out)
holds "$(wc -w <<<"$names")" -ge 9
for name in $names; do
  exits 0 new "$name" "made/$name"
  exits 0 check "made/$name/model.tgm" "made/$name/data.csv"
  has out 'observed'
done
same made/areas/model.tgm "$carolina/bym2.tgm"
same made/areas/counties.shp "$carolina/counties.shp"
exits 0 new examples all
same all/trawl/simulated/tows.csv "$examples/trawl/simulated/tows.csv"
same all/reference/elevation.asc "$examples/reference/elevation.asc"

# Nothing is replaced, or written beside what is in the way, or written through a link.
mkdir mine linked
echo precious >mine/data.csv
exits 1 new areas mine
has err 'already has data.csv'
has mine/data.csv precious
holds "$(ls mine)" = data.csv
ln -s ../elsewhere linked/model.tgm
exits 1 new areas linked
holds ! -e elsewhere
exits 1 new areas mine/data.csv/below
has err 'cannot write'

exits 2 new area x
has err 'did you mean `areas`'
exits 2 new areas
exits 2 new areas x --response deaths
exits 2 new regression x --data "$carolina/counties.csv" --time births

# drafts PATTERN TEMPLATE DATA [OPTION...]: the draft compiles, and has a line that matches.
drafts() {
  rm -rf draft
  exits 0 new "$2" draft --data "${@:3}"
  has draft/model.tgm "$1"
}
drafts 'deaths ~ poisson\(births \* mu\)' areas "$carolina/counties.csv"
drafts 'tgmrf' copula "$carolina/counties.csv" --graph "$carolina/neighbours.csv"
drafts 'mcar\(W, period' multivariate "$carolina/periods.csv"
drafts 'binomial\(births, p\)' groups "$carolina/counties.csv" --trials births
drafts 'catch ~ lol\(swept' zeros "$examples/trawl/simulated/tows.csv"
drafts 'kron\(ar1\(year, rho_t\), leroux\(W' space_time "$examples/trawl/simulated/tows.csv"
drafts 'ar1\(year' time_series "$examples/time_series/nests.csv"
drafts 'coords\(easting, northing\)' points "$examples/soil/samples.csv"
drafts 'log_lead ~ normal' regression - <"$examples/soil/samples.csv"

# The id is the one that the graph knows.
awk '{ print (NR == 1 ? "fips," : NR + 500 ",") $0 }' "$carolina/counties.csv" |
  sed '1s/,fips/,code/' >two_ids.csv
drafts 'graph\("neighbours.csv", code\)' areas two_ids.csv --graph "$carolina/neighbours.csv"

# Columns may have spaces, or the names that a draft would use for its own parameters.
awk 'BEGIN { print "b;tree height;mu;twice;Seen;cover;weight"
  for (i = 1; i <= 40; i++) print i % 7 ";" i * 37 % 11 ";" (i > 1 ? i : "") ";" i % 7 * 2 ";" \
    (i % 3 ? "yes" : "no") ";0," i + 10 ";" 1000 + i % 7 * 100 + i % 2 * 20 }' >odd.csv
drafts 'Seen ~ bernoulli' regression odd.csv --response seen
drafts 'cover ~ beta' regression odd.csv --response cover
drafts 'weight ~ normal\(mu_,' regression odd.csv
has draft/model.tgm 'design\(b, `tree height`, Seen'
has draft/model.tgm '`mu` is left out: it has missing values'
has draft/model.tgm '`twice` is left out: it repeats'
exits 0 run draft/model.tgm draft/odd.csv --seed 1 --out draft/run
near draft/run/summary.csv 'b_[b]' mean 195 10 # 100 for each unit, and the sd of b is 1.95

printf '%s\n' dose,planted,grew 0,20,17 1,25,12 2,22,5 >seeds.csv
drafts 'grew ~ binomial\(planted' regression seeds.csv --trials planted
exits 1 new regression x --data seeds.csv --trials dose; has err 'never below the response'

exits 1 new regression x --data odd.csv --response height
has err 'the columns are b, tree height'
exits 1 new time_series x --data odd.csv
has err 'name it with --time'
exits 1 new zeros x --data odd.csv
rm edges.csv
exits 1 new areas x --data odd.csv --id b
has err 'with --graph'
holds ! -e x

# The data's own folder will do.
mkdir beside
cp odd.csv beside
exits 0 new regression beside --data beside/odd.csv
same odd.csv beside/odd.csv
