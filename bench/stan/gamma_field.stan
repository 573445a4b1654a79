// The North Carolina example for Stan, which has a gamma CDF but no quantile function, and so cannot
// be non-centred exactly. The rates are non-centred as if their margins were lognormal with the same
// moments, and their density is that of the gamma margins times the Gaussian copula's.
data {
  int areas;
  int terms;
  int pairs;
  int deaths[areas];
  matrix[areas, terms] X;
  int left[pairs];
  int right[pairs];
  vector[areas] neighbours;
  vector[areas] spectrum;  // the eigenvalues of D^-1/2 W D^-1/2
  matrix[areas, areas] basis;  // D^-1/2 times its eigenvectors
}
transformed data {
  matrix[areas, areas] loading = square(basis);
}
parameters {
  vector[terms] b;
  real<lower=0> nu;
  real<lower=0, upper=1> rho;
  vector[areas] white;
}
model {
  vector[areas] log_shape = X * b - log(nu);
  vector[areas] shape = exp(log_shape);
  vector[areas] log_variance = log1p(inv(shape));
  vector[areas] variances = inv(1 - rho * spectrum);
  vector[areas] sds = sqrt(loading * variances);
  vector[areas] scores = basis * (sqrt(variances) .* white) ./ sds;
  vector[areas] log_unit = log_shape - log_variance / 2 + sqrt(log_variance) .* scores;
  vector[areas] unit = exp(log_unit);  // the rates over nu, which are gamma(shape, 1)
  vector[areas] z;
  vector[areas] w;
  for (i in 1:areas) z[i] = inv_Phi(gamma_p(shape[i], unit[i]));
  w = z .* sds;
  // The copula's determinant cancels the Jacobian of the scores.
  target += (dot_self(z) - dot_product(neighbours .* w, w)) / 2 + rho * dot_product(w[left], w[right]);
  target += dot_product(shape, log_unit) - sum(unit) - sum(lgamma(shape)) + sum(log(log_variance)) / 2;
  deaths ~ poisson_log(log_unit + log(nu));
  b ~ normal(0, 10);
  nu ~ gamma(2, 1);
}
