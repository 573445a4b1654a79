#!/usr/bin/env bash
# Writes the tables and the map from those in Debian's r-cran-spdata.
set -euo pipefail
cd "$(dirname "$0")"
map=$(Rscript -e 'cat(system.file("shapes", package = "spData", mustWork = TRUE))')/sids

cp "$map.shp" counties.shp
cp "$map.shx" counties.shx
Rscript - "$map.dbf" <<'END'
sids <- foreign::read.dbf(commandArgs(TRUE), as.is = TRUE)
foreign::write.dbf(sids[c("FIPS", "NAME")], "counties.dbf")
save <- function(table, file) write.csv(table, file, row.names = FALSE, quote = FALSE)
with(sids[order(sids$FIPS), ], {
  save(data.frame(fips = FIPS, name = NAME, births = BIR74, nonwhite_births = NWBIR74,
                  deaths = SID74), "counties.csv")
  save(data.frame(fips = FIPS, name = NAME, period = rep(c("1974-78", "1979-84"), each = 100),
                  births = c(BIR74, BIR79), nonwhite_births = c(NWBIR74, NWBIR79),
                  deaths = c(SID74, SID79)), "periods.csv")
})
END

"${TGMC:-../../build/tgmc}" graph counties.shp --id FIPS --out neighbours.csv --force
