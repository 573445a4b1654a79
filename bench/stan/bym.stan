// BYM on a small map. The eigenvectors of D - W diagonalise both of its parts, so their sum is one
// non-centred vector. The noise's mean cannot be told from the intercept: the two are sampled as
// one level, and parted afterwards.
data {
  int areas;
  int y[areas];
  vector[areas] offset_;
  vector[areas] x;
  vector[areas - 1] spectrum;  // the positive eigenvalues of D - W
  matrix[areas, areas - 1] basis;
}
transformed data {
  vector[areas - 1] variances = inv(spectrum);
}
parameters {
  real level;
  real slope;
  real<lower=0> sd_spatial;
  real<lower=0> sd_noise;
  vector[areas - 1] z;
}
model {
  vector[areas - 1] sds = sqrt(square(sd_spatial) * variances + square(sd_noise));
  y ~ poisson_log(offset_ + level + slope * x + basis * (sds .* z));
  z ~ std_normal();
  level ~ normal(0, sqrt(100 + square(sd_noise) / areas));
  slope ~ normal(0, 10);
  sd_spatial ~ std_normal();
  sd_noise ~ std_normal();
}
generated quantities {
  real share = 100 / (100 + square(sd_noise) / areas);
  real b[2] = {normal_rng(share * level, sd_noise * sqrt(share / areas)), slope};
}
