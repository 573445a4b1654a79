// A separable MCAR on a small map, non-centred in the eigenvectors of D^-1/2 W D^-1/2. The first of
// those gives a constant field, whose variance has no bound as rho nears 1. It is sampled as one
// with each period's level, and parted from it afterwards.
data {
  int areas;
  int y[2 * areas];  // one period after the other
  vector[2 * areas] offset_;
  real neighbours;  // the trace of D
  vector[areas - 1] spectrum;  // without the first eigenvalue, which is 1
  matrix[areas, areas - 1] basis;  // D^-1/2 times the eigenvectors
}
transformed data {
  matrix[2, 2] identity = diag_matrix([1, 1]');
}
parameters {
  vector[2] total;
  real<lower=0, upper=1> rho;
  cov_matrix[2] Lambda;
  matrix[areas - 1, 2] z;
}
model {
  matrix[2, 2] Sigma = inverse_spd(Lambda);
  matrix[areas, 2] phi = basis * (diag_pre_multiply(inv_sqrt(1 - rho * spectrum), z)
                                  * cholesky_decompose(Sigma)');
  y ~ poisson_log(offset_ + append_row(total[1] + phi[, 1], total[2] + phi[, 2]));
  to_vector(z) ~ std_normal();
  total ~ multi_normal([0, 0]', 100 * identity + Sigma / (neighbours * (1 - rho)));
  Lambda ~ wishart(4, identity);
}
generated quantities {
  matrix[2, 2] tie = neighbours * (1 - rho) * Lambda;
  matrix[2, 2] spread = inverse_spd(tie + identity / 100);
  vector[2] level = multi_normal_rng(spread * tie * total, spread);
  real correlation = -Lambda[1, 2] / sqrt(Lambda[1, 1] * Lambda[2, 2]);
}
