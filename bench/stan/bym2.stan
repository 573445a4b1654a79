// BYM2 on a large map, where a dense basis would cost too much. Both parts are non-centred, and the
// spatial one has the density of its neighbours' differences. A Householder reflection maps
// areas - 1 free values onto those that sum to zero, which mixes better than a soft constraint.
data {
  int areas;
  int pairs;
  int y[areas];
  matrix[areas, 1] x;
  int left[pairs];
  int right[pairs];
  real scaling;  // the geometric mean of the intrinsic field's variances
}
parameters {
  vector[2] b;
  real<lower=0> sigma;
  real<lower=0, upper=1> mix;
  vector[areas - 1] free;
  vector[areas] v;
}
model {
  real total = sum(free);
  vector[areas] u = append_row(free - total / (areas - sqrt(areas)), total / sqrt(areas));
  vector[areas] phi = sigma * sqrt(mix / scaling) * u + sigma * sqrt(1 - mix) * v;
  y ~ poisson_log_glm(x, b[1] + phi, b[2:2]);
  target += -dot_self(u[left] - u[right]) / 2;
  v ~ std_normal();
  b ~ normal(0, 10);
  sigma ~ std_normal();
  mix ~ beta(0.5, 0.5);
}
