#!/usr/bin/env bash
# A model with too many values in all ends with an error, also when memory runs out before the limit.
. "$(dirname "$0")/../cli/common.sh"

# The address sanitizer reserves terabytes of address space, so it cannot start under a cap.
if grep -q __asan_init "$TGMC"; then exit 0; fi

{
  echo 'model { y ~ normal(0, 1)'
  for k in $(seq 11); do echo "s$k = (1:1e7) + $k"; done
  echo '}'
} >large.tgm
(ulimit -v 300000; exits 1 check large.tgm)
has err 'error: out of memory'
(ulimit -v 4000000; exits 1 check large.tgm)
has err 'large.tgm:11:.*limit of 200000000 values in all'
