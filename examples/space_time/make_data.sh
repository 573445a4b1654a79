#!/usr/bin/env bash
# Simulates plots.csv from the model itself.
set -euo pipefail
cd "$(dirname "$0")"
Rscript - <<'END' |
set.seed(1)
plots <- data.frame(plot = sprintf("P%02d", 1:30), expand.grid(row = 1:5, col = 1:6),
                    cover = round(runif(30, 20, 90)))
write.csv(merge(plots, data.frame(year = 2019:2022)), row.names = FALSE, quote = FALSE)
END
  "${TGMC:-../../build/tgmc}" simulate st_car.tgm - --seed 1 --fix b=2.5,0.4 --fix sd=1.2 \
    --fix rho_s=1.3 --fix rho_t=2.5 --fix rho_st=0 >plots.csv
