#!/usr/bin/env bash
# `tgmc help` answers for names and commands, and docs/reference/names.md is what it prints.
source "$(dirname "$0")/../cli/common.sh"

exits 0 help gamma
has out '^  gamma\(shape, rate\)$'
has out '^  gamma\(mean, sd\) ='
has out 'x\^\(shape - 1\) exp\(-rate x\)'
has out 'nu ~ gamma\(2, 1\)'
exits 0 help bym2
has out 'scaled = true'
exits 0 help graph
has out 'graph\(file, id'
has out 'usage: tgmc graph'
exits 0 help run
has out '--plugin LIBRARY'
exits 2 help poison
has err 'did you mean `poisson`'
exits 0 help
has out 'Structures and covariances:'
has out ' tgmrf'

exits 0 help --markdown
cmp -s out "$TESTS/../docs/reference/names.md" || fail 'docs/reference/names.md is stale: run `make reference`'
