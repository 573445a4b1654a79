#!/usr/bin/env bash
# New rows that cannot be predicted are refused by name, and nothing is written.
. "$(dirname "$0")/common.sh"

quick() {
  echo "$2" >"$1.tgm"
  exits 0 run "$1.tgm" rows.csv --seed 1 --chains 1 --warmup 50 --draws 50 --out "$1" --force
}
# refuses RUN ROWS MESSAGE OPTION...
refuses() {
  predicts 1 "$1" "$2" "${@:4}"
  has err "$3"; holds ! -s out
}

table rows.csv area,kind,t,x,y a,oak,2,1,1 b,elm,2,2,3 c,oak,2,4,2 a,elm,4,1,0 b,oak,4,2,5 c,elm,4,4,2
table edges.csv from,to a,b b,c
W='graph("edges.csv", area)'

quick plain "model { y ~ poisson(exp(design(kind, x) * b + u)); b ~ normal(0, 1)
                     u ~ gmrf(car($W, 0.5)) }"
refuses plain 'area,kind,x a,ash,1' '`kind` has the level "ash".* elm and oak'; has err '^new.csv:2: '
refuses plain 'area,kind,x a,oak,1 d,oak,1' 'edges.csv lacks: d'; has err '^new.csv:3: '
refuses plain 'area,kind a,oak' 'new.csv has no column `x`'
refuses plain 'area,x a,1' 'new.csv has no column `kind`'
refuses plain 'kind,x oak,1' 'new.csv has no column `area`'
refuses plain 'area,kind,x a,oak,1 a,oak,' '^new.csv:3: error: `x` is missing here'
refuses plain 'area,kind,x a,oak,high' 'new.csv:2: note: x is "high"'
refuses plain 'area,kind,x' 'no rows'
refuses plain 'area,kind,x a,oak,1' 'did you mean `u`' --node U
refuses plain 'area,kind,x a,oak,1' 'a row picks no one value of `b`' --node b
refuses nowhere 'x 1' nowhere

quick fixed 'model { y ~ normal(b[kind], 1); b ~ normal(0, 10) }'
refuses fixed 'kind oak ash' 'need `b\[ash\]`.*fixed effect'; has err '^new.csv:3: '
refuses fixed 'x 1' 'no column `kind`|fixed effect'
quick placed 'model { y ~ normal(b[t / 2], 1) ; b ~ normal(0, 10) }'
refuses placed 't 6' 'need `b\[3\]`'
quick crossed 'model { y ~ normal(design(x, by = kind) * b, 1); b ~ normal(0, 10) }'
refuses crossed 'kind,x ash,1' 'level "ash"'

# A column may be left out where it only groups an iid effect, and nowhere else.
quick both 'model { y ~ normal(u + b * (kind == "oak"), 1); u ~ gmrf(iid(kind)); b ~ normal(0, 1) }'
refuses both 'x 1' 'no column `kind`, which this needs'
quick filled 'model { y ~ normal(b * ifelse(is_missing(x), 0, x), 1); b ~ normal(0, 1) }'
refuses filled 't 1' 'no column `x`'; predicts 0 filled 't,x 1,'

quick near 'model { y ~ normal(u, 1); u ~ gmrf(car(within(coords(x, x), 3, id = area), 0.5)) }'
refuses near 'area,x d,3' 'need `u\[d\]`.*change the graph'
quick walk 'model { y ~ normal(u, 1); u ~ gmrf(rw1(t)) }'
refuses walk 't 3' 'add nodes to `u` that would change the law'
quick cells "model { y ~ normal(u, 1); u ~ gmrf(st_car($W, t, 0.2, 0.2, 0.1)) }"
refuses cells 'area,t a,6' 'add nodes to `u` that would change the law'
quick maps "model { y ~ normal(u, 1); u ~ gmrf(mcar($W, kind, 0.5, identity(2))) }"
refuses maps 'area,kind a,ash' 'kind is ash here'

quick counted 'model { y ~ normal(b * x / length(x), 1); b ~ normal(0, 1) }'
refuses counted 'x 1' 'adding the new rows changes `y` for the fitted ones'
quick loop 'model { for (i in 1:6) { y[i] ~ normal(b, 1) }; b ~ normal(0, 1) }'
refuses loop 'x 1' 'no response with a value for each row|no statement draws `y`'
quick joint 'model { y ~ multi_normal(b * x, identity(length(x))); b ~ normal(0, 1) }'
refuses joint 'x 1' 'size of a joint law'

# A law that is invalid at a new row gives NA, and a warning.
quick spread 'model { y ~ normal(0, s * x); s ~ gamma(2, 1) }'
predicts 0 spread 'x,mean 1,0 -1,0'
has out '^x,mean.input,quantity'; has out '^-1,0,observation,NA'; has err '^new.csv:3: warning'
