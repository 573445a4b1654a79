#!/usr/bin/env bash
# One matrix, with rows (1, 2, 3) and (4, 5, NA), in every format; and initial values.
. "$(dirname "$0")/posterior.sh"

reads() {
  run "$1" "$2" --draws 20 --warmup 0 <<'END'
var Y[2, 3];
model;
{
  for (i in 1:2) { for (j in 1:3) { Y[i, j] ~ dnorm(0, 1.0D+0) } }
  for (i in 1:0) { never[i] ~ dnorm(0, 1) }
  digits <- 100 * Y[1, 2] + 10 * Y[2, 1] + Y[1, 3] + 0 * Y[2, 3]
}
END
  value_is digits 243
}

reads "dump" '`Y` <-
structure(c(1, 4, 2, 5, 3, NA), dim = 2:3, dimnames = list(c("a", "b"), NULL))'
reads "old dump" '"Y" <- structure(as.integer(c(1L, 4L, 2L, 5L, 3L, NA_integer_)), .Dim = c(2L, 3L))'
reads "matrix" 'Y = matrix(c(1:5, NA), ncol = 3, byrow = TRUE)'
reads "WinBUGS" '# a comment
list(Y = structure(.Data = c(1.0E+0, 2, 0.3D1,
  4, 5, NA), .Dim = c(2, 3)))'
it_says "row by row"
reads "dput" 'list(Y = structure(c(1, 4, 2, 5, 3, NA), .Dim = 2:3))'
it_says "column by column"
reads "JSON" '{"Y": [[1, 2, 3], [4, 5, null]], "empty": []}'
reads "rectangle" $'Y[,1] Y[ , 3] Y[,2]\r\n1 3 2\r\n4 NA 5\r\nEND\r'

for table in $'sep=;\ny;x\n3;1' $'dose=1,y\n0,3'; do
  run "a table that starts like R: $table" "$table" --draws 300 \
    <<<'model { y ~ dnorm(m, 1); m ~ dflat() }'
  mean_is m 3
done

# Each chain stays in the mode that it starts in.
echo 'list(m = c(NA, 20)) list(m = c(NA, 20), .RNG.seed = 1)' >inits.txt
run "inits" 'list(y = 400)' --init inits.txt --draws 300 --sampler all=slice <<'END'
model {
  m[1] <- 0
  m[2] ~ dnorm(-1, 0.01)
  y ~ dnorm(m[2] * m[2], 100)
}
END
mean_is "m[2]" 20
exit "$failures"
