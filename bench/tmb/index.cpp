// A Tweedie model of tows with a smooth, a Matern field on a mesh, and an AR(1) of such fields.
#include <TMB.hpp>

template <class Type> Type objective_function<Type>::operator()() {
  DATA_VECTOR(y);
  DATA_MATRIX(X);          // of the fixed effects
  DATA_SPARSE_MATRIX(A);   // of u: the wiggles, the lasting field, and each year's field
  DATA_SPARSE_MATRIX(C);   // the mesh's mass,
  DATA_SPARSE_MATRIX(G);   // its stiffness,
  DATA_SPARSE_MATRIX(GCG); // and G C^-1 G
  DATA_IVECTOR(gaps);      // between the years
  PARAMETER_VECTOR(b);
  PARAMETER_VECTOR(log_sd); // of the three parts of u
  PARAMETER(log_range);
  PARAMETER(rho);
  PARAMETER(log_phi);
  PARAMETER(logit_power);
  PARAMETER_VECTOR(u);
  PARAMETER_VECTOR(tilt); // empty, or zeros: the gradient in it is the epsilon method's mean of u

  const int vertices = C.rows(), wiggles = u.size() - vertices * (gaps.size() + 2);
  const vector<Type> sd = exp(log_sd);
  const Type kappa2 = 2 * exp(-2 * log_range), scale = 1 / (4 * M_PI);
  const Eigen::SparseMatrix<Type> Q = scale * (kappa2 * C + Type(2) * G + GCG / kappa2);
  density::GMRF_t<Type> field(Q);

  Type cost = -sum(dnorm(vector<Type>(u.head(wiggles)), Type(0), sd(0), true));
  cost += density::SCALE(field, sd(1))(u.segment(wiggles, vertices));
  vector<Type> last = u.segment(wiggles + vertices, vertices);
  cost += density::SCALE(field, sd(2))(last);
  for (int t = 0; t < gaps.size(); t++) {
    Type kept = 1;
    for (int k = 0; k < gaps(t); k++)
      kept *= rho;
    const vector<Type> next = u.segment(wiggles + (t + 2) * vertices, vertices);
    cost += density::SCALE(field, sd(2) * sqrt(1 - kept * kept))(next - kept * last);
    last = next;
  }
  const vector<Type> mu = exp(vector<Type>(X * b) + vector<Type>(A * u));
  for (int i = 0; i < y.size(); i++)
    cost -= dtweedie(y(i), mu(i), exp(log_phi), 1 + invlogit(logit_power), true);
  for (int j = 0; j < tilt.size(); j++)
    cost += tilt(j) * u(j);
  return cost;
}
