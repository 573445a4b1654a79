// The North Carolina example for Stan, which has a gamma CDF but no quantile function. So the
// rates are parameters, and their density is that of the margins times the Gaussian copula's.
data {
  int areas;
  int terms;
  int pairs;
  int deaths[areas];
  matrix[areas, terms] X;
  int left[pairs];
  int right[pairs];
  vector[areas] neighbours;
  // With D^-1/2 W D^-1/2 = V diag(spectrum) V', var(w_i) = sum_k loading[i, k] / (1 - rho spectrum[k]).
  vector[areas] spectrum;
  matrix[areas, areas] loading;
}
parameters {
  vector[terms] b;
  real<lower=0> nu;
  real<lower=0, upper=1> rho;
  vector<lower=0>[areas] mu;
}
model {
  vector[areas] shape = exp(X * b) / nu;
  vector[areas] eigenvalues = 1 - rho * spectrum;
  vector[areas] sds = sqrt(loading * inv(eigenvalues));
  vector[areas] z;
  vector[areas] w;
  for (i in 1:areas) z[i] = inv_Phi(gamma_p(shape[i], mu[i] / nu));
  w = z .* sds;
  target += sum(log(eigenvalues)) / 2 + sum(log(sds));
  target += (dot_self(z) - dot_product(neighbours .* w, w)) / 2 + rho * dot_product(w[left], w[right]);
  mu ~ gamma(shape, 1 / nu);
  deaths ~ poisson(mu);
  b ~ normal(0, 10);
  nu ~ gamma(2, 1);
}
