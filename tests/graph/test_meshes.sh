#!/usr/bin/env bash
# Meshes through the command: files, barriers, new sites, copulas, and what is refused.
. "$(dirname "$0")/../predict/common.sh"

awk 'BEGIN { print "x,y,year,z"; for (i = 0; i < 60; i++) { x = i * 37 % 101; y = i * 53 % 97
  printf "%d,%d,%d,%.3f\n", x, y, 1 + i % 2, sin(x / 20) + cos(y / 25) + sin(i * i) / 4 } }' >sites.csv

# model MESH [FIELD] writes m.tgm.
on='matern_cov(S, range, 1, mesh = M)'
model() {
  echo "data { S = coords(x, y, lonlat = false); M = mesh($1) }
    model { z ~ normal(a + w, 0.2); w ~ ${2:-gp($on, 1)}
      a ~ normal(0, 1); range ~ lognormal(log(30), 0.5) }" >m.tgm
}
fitted() { model "$@" && exits 0 fit m.tgm sites.csv --out fit --force; }
refused() { model "${@:2}" && exits 1 check m.tgm sites.csv && has err "$1"; }
warned() { model "${@:2}" && exits 0 check m.tgm sites.csv && has err "$1"; }

# polygon FILE X0 X1 Y0 Y1
polygon() {
  echo "{\"type\":\"FeatureCollection\",\"features\":[{\"type\":\"Feature\",\"properties\":{},
    \"geometry\":{\"type\":\"Polygon\",\"coordinates\":[[[$2,$4],[$3,$4],[$3,$5],[$2,$5],[$2,$4]]]}}]}" >"$1"
}

# A fine mesh predicts as the exact process does, at new sites and in a new year.
for field in "gp(matern_cov(S, 30, 1@), 1)" "gp(matern_cov(S, 30, 1, by = year@), 1)"; do
  fitted 'S, spacing = 4' "${field/@/, mesh = M}"
  predicts 0 fit 'x,y,year 50,50,1 3,90,2 50,50,3' && mv out meshed.csv
  fitted 'S, spacing = 60' "${field/@/}"
  exits 0 predict fit new.csv && mv out exact.csv
  for row in 1 2 3; do
    cp exact.csv out
    mean=$(figure $row link mean) sd=$(figure $row link sd)
    cp meshed.csv out
    law $row link "$mean" "$sd ^ 2" 0.1
  done
done
fitted 'S, spacing = 12' "gp(kron(ar1(year, 0.5), $on), 1)"
predicts 0 fit 'x,y,year 50,50,3'; holds ! -s err
predicts 0 fit 'x,y,year 50,50,1 200,50,1'; has err '^new.csv:3: warning: the mesh.s edges are over'
predicts 1 fit 'x,y,year 50,50,1 5000,50,1'; has err 'site 5000,50 is outside this mesh'; has err '^new.csv:3'

# A mesh that is written and read back gives the same fit, barrier and all.
polygon wall.geojson 49.4 49.6 -500 500
fitted 'S, spacing = 12, barrier = "wall.geojson"'
cp fit/estimates.csv made.csv
exits 0 graph m.tgm sites.csv --out mesh.csv; has out 'triangles are in a barrier'
exits 0 graph m.tgm sites.csv --out mesh.geojson
exits 1 graph m.tgm sites.csv --out mesh.csv; has err '--force'
sed '1y/xyb/XYB/; 2,$s/$/.0/' mesh.csv >retyped.csv
for file in mesh.csv mesh.geojson retyped.csv; do fitted "\"$file\""; same made.csv fit/estimates.csv; done

# A wall far thinner than the spacing stops the field. A copula has its margins on any mesh.
table pair.csv x,y,z 35,50,3 0,0,NA 100,100,NA
for barrier in '' ', barrier = "wall.geojson"'; do
  echo "data { S = coords(x, y, lonlat = false); M = mesh(S, spacing = 8$barrier) }
    model { z ~ normal(w, 0.1); w ~ gp(matern_cov(S, 60, 1, mesh = M), 1) }" >pair.tgm
  exits 0 fit pair.tgm pair.csv --out pair --force
  predicts 0 pair 'x,y 65,50'
  close "$(figure 1 link mean)" "$([ -z "$barrier" ] && echo 2.1 || echo 0)" 0.4
done
sampled copula 'data { S = coords(x, y, lonlat = false) }
  model { z ~ normal(0 * w, 1); w ~ tgmrf(gamma(4 + x / 25, 2), matern_cov(S, 15, 1, mesh = mesh(S, 50))) }' pair.csv
predicts 0 copula 'x,y 100,100 50,60' --node w; law 1 w 4 2; law 2 w 3 1.5

warned 'median of this range.s prior is 30, and the mesh is too coarse' 'S, spacing = 50'
warned 'too narrow' 'S, spacing = 12, margin = 1'
model 'S, spacing = 60' && sed -i 's/lognormal(.*)/uniform(20, 30)/' m.tgm
exits 0 fit m.tgm sites.csv --out fit --force; has err 'warning: range is about .*too coarse'
exits 0 run m.tgm sites.csv --chains 1 --warmup 100 --draws 200 --seed 1 --out run; has out 'range is about .*too coarse'
polygon land.geojson -20 70 -20 120
warned 'site is inside the barrier' 'S, spacing = 12, barrier = "land.geojson"'

polygon far.geojson 5000 6000 5000 6000
refused 'holds no triangle' 'S, spacing = 12, barrier = "far.geojson"'
refused 'is not a map' 'S, barrier = "sites.csv"'
refused 'too wide for sites that span' 'S, spacing = 10000'
refused 'needs about .* vertices' 'S, spacing = 0.01'
refused 'positive distance' 'S, spacing = 0'
refused 'sites span 0' 'coords(0 * x, 0 * y)'
refused 'only the Matern covariance of smoothness 1' S 'gp(matern_cov(S, range, 1.5, mesh = M), 1)'
refused 'takes no `neighbours`' S 'gp(matern_cov(S, range, 1, mesh = M, neighbours = 5), 1)'
refused 'has no column `x1`' '"sites.csv"'
refused 'feature 1 is not a triangle' '"land.geojson"'
refused 'has its own `spacing`' '"mesh.csv", spacing = 3'
table flat.csv x1,y1,x2,y2,x3,y3 0,0,1,0,0,1 0,0,1,1,2,2; refused 'flat.csv:3: .*no area' '"flat.csv"'
(cat mesh.csv; tail -n +2 mesh.csv) >twice.csv; refused 'so they overlap' '"twice.csv"'
