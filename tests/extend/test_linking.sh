#!/usr/bin/env bash
# The library's example finds its conjugate posterior through either library, which hide all else.
source "$(dirname "$0")/../cli/common.sh"
built=$(dirname "$TGMC")/tests/extend

"$built/counts_shared" >shared 2>err || fail "the example failed"
"$built/counts_static" >static 2>>err || fail "the example failed"
same shared static
holds ! -s err
# The posteriors are gamma(22, 6.5) and gamma(6, 6).
awk 'BEGIN { print "parameter,mean,sd" } { print $1 "," $3 "," $5 }' shared >results
near results 'rate[wood]' mean 3.385 0.05
near results 'rate[heath]' mean 1 0.03
near results 'rate[heath]' sd 0.408 0.03

ldd "$built/counts_shared" >out
has out 'libtgm.so.1 => /'
ldd "$built/counts_static" >out
lacks out 'libtgm'
{ nm -D --defined-only "$built/stage/lib/libtgm.so"; nm -g --defined-only "$built/stage/lib/libtgm.a"; } |
  awk 'NF == 3 { print $3 }' >symbols
holds "$(grep -c '^tgm_sample$' symbols)" -eq 2
holds -z "$(grep -v '^tgm_' symbols)"
