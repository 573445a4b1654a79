#!/usr/bin/env bash
# Predicted surfaces, meshes, products over points, and what the verdict says of residuals.
. "$(dirname "$0")/../cli/common.sh"

awk 'BEGIN {
  print "east,north,year,v"
  for (i = 0; i < 80; i++) {
    e = i % 40 * 7 % 40 / 4; n = i % 40 * 11 % 37 / 4
    print e "," n "," 2001 + int(i / 40) "," e + sin(n) + sin(i * i) / 3
  }
}' >sites.csv
fit() {
  printf 'data { S = coords(east, north) }\nmodel { %s }\n' "$2" >"$1.tgm"
  exits 0 fit "$1.tgm" sites.csv "${@:3}" --out "$1"
}
# grid STEP writes one without its north-west corner.
grid() {
  awk -v step="$1" 'BEGIN {
    print "east,north"
    for (e = 0; e < 10; e += step) for (n = 0; n < 8; n += step) if (e >= 2 || n < 6) print e "," n
  }'
}
grid 2 >coarse.csv
grid 0.125 >fine.csv

# A small grid can be pointed at, and holds what predict gives, for each fitted year.
fit product 'v ~ normal(a + w, s); w ~ gp(kron(ar1(year, 0.7), exp_cov(S, 4)), sd)'
exits 0 report product --grid coarse.csv --threshold v=5 --svg figures
has figures/surface-v-exceedance.svg 'Probability that expected v &#62; 5<'
for map in surface-v-sd map-w-mean; do
  holds "$(grep -o '>200[12]<' "figures/$map.svg" | tr -d '\n')" = '>2001<>2002<'
done
exits 0 predict product coarse.csv --by year --threshold 5
has product/report.html "$(awk -F, '$1 $2 $3 $4 == "200242expected" {
  printf "\"2002\",\"cells\":.*,null,%.5g,%.3g,%.3g\\]", $5, $6, $10 }' out | grep .)"

# A large one is a picture, with north up and nothing where it has no cell.
fit plane 'v ~ normal(a + b * east, s)'
exits 0 report plane --grid fine.csv --svg figures
holds "$(wc -c <figures/surface-v-mean.svg)" -lt 5000
! command -v python3 >/dev/null ||
  python3 - figures/surface-v-mean.svg <<'END' || fail "the picture is wrong"
import base64, re, struct, sys, zlib
png = base64.b64decode(re.search(r"base64,([^\"]*)", open(sys.argv[1]).read())[1], validate=True)
chunks, at = {}, 8
while at < len(png):
    end = at + 8 + struct.unpack(">I", png[at:at + 4])[0]
    assert struct.pack(">I", zlib.crc32(png[at + 4:end])) == png[end:end + 4]
    chunks[png[at + 4:at + 8]], at = png[at + 8:end], end + 4
assert struct.unpack(">II", chunks[b"IHDR"][:8]) == (80, 64)
pixels = zlib.decompress(chunks[b"IDAT"])
top, bottom = list(pixels[1:81]), list(pixels[-80:])
assert bottom == sorted(bottom) and bottom[0] == 1 and bottom[-1] > 3
assert top == [0] * 16 + bottom[16:]
END

# The plane lacks the wave from south to north, and the product does not.
has plane/report.html 'does not reproduce[^<]*residual variogram \(v\)'
lacks product/report.html 'does not reproduce'

echo '{"type":"FeatureCollection","features":[{"type":"Feature","properties":{},"geometry":
  {"type":"Polygon","coordinates":[[[3,-9],[6,-9],[6,-1],[3,-1],[3,-9]]]}}]}' >land.json
fit meshed 'v ~ normal(a + w + u, s); M = mesh(S, spacing = 2, barrier = "land.json")
w ~ gp(matern_cov(S, 4, 1, mesh = M), 2); u ~ gp(matern_cov(S, 9, 1, mesh = M), 1)'
exits 0 report meshed --grid coarse.csv --node w --svg figures
has figures/mesh-w.svg 'fill="#e8d9b5" d="M'
holds ! -e figures/mesh-u.svg
holds -f figures/surface-w-mean.svg -a -f figures/map-w-mean.svg

cp plane/report.html before.html
printf 'east,north\n1,1\n2,1\n1,1\n' >twice.csv
exits 1 report plane --grid twice.csv
has err 'twice.csv:4: .*same place'
printf 'east,north\n1,1\n2,\n' >gap.csv
exits 1 report plane --grid gap.csv
has err 'gap.csv:3: .*no place'
printf 'east\n1\n' >line.csv
exits 1 report plane --grid line.csv
has err 'cannot tell where'
same before.html plane/report.html
