#!/usr/bin/env bash
# Writes counties.csv and neighbours.csv from the map in Debian's r-cran-spdata.
set -euo pipefail
cd "$(dirname "$0")"
map=$(Rscript -e 'cat(system.file("shapes", package = "spData", mustWork = TRUE))')/sids

Rscript - "$map.dbf" <<'END'
sids <- foreign::read.dbf(commandArgs(TRUE), as.is = TRUE)
counties <- with(sids[order(sids$FIPS), ], data.frame(
  fips = FIPS, name = NAME, births = BIR74, nonwhite_births = NWBIR74, deaths = SID74))
write.csv(counties, "counties.csv", row.names = FALSE, quote = FALSE)
END

"${TGMC:-../../build/tgmc}" graph "$map.shp" --id FIPS --out neighbours.csv --force
