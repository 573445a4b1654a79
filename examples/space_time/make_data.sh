#!/usr/bin/env bash
# Simulates plots.csv and districts.csv from the models themselves.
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

Rscript - <<'END' |
set.seed(1)
districts <- data.frame(district = sprintf("D%02d", 1:30), expand.grid(row = 1:5, col = 1:6),
                        expected = round(runif(30, 10, 60), 1))
write.csv(merge(districts, data.frame(year = 2017:2022)), row.names = FALSE, quote = FALSE)
END
  "${TGMC:-../../build/tgmc}" simulate interaction.tgm - --seed 1 --fix level=0 --fix sd_map=0.3 \
    --fix mix=0.7 --fix sd_trend=0.1 --fix sd_change=0.12 >districts.csv
