// GSL's QR iteration can loop for ever on extreme values, so it is given A / max |A| + I, whose
// eigenvalues lie between 1 and k + 1.
#include "runtime/math/symmetric_eigen.h"

#include "runtime/math/vector.h"

#include <float.h>
#include <gsl/gsl_eigen.h>
#include <math.h>

bool semidefinite_eigen(size_t k, double *a, double *values, double *vectors, double *scratch) {
  if (!vector_is_finite(k * k, a)) return false;
  if (k == 0) return true;
  double largest = DBL_MIN;
  for (size_t e = 0; e < k * k; e++)
    largest = fmax(largest, fabs(a[e]));
  for (size_t e = 0; e < k * k; e++)
    a[e] = a[e] / largest + (e % (k + 1) == 0);
  gsl_matrix_view matrix = gsl_matrix_view_array(a, k, k);
  gsl_matrix_view columns = gsl_matrix_view_array(vectors, k, k);
  gsl_vector_view spectrum = gsl_vector_view_array(values, k);
  gsl_eigen_symmv_workspace work = {k, scratch, scratch + k, scratch + 2 * k, scratch + 3 * k};
  (void)gsl_eigen_symmv(&matrix.matrix, &spectrum.vector, &columns.matrix, &work);
  for (size_t i = 0; i < k; i++)
    values[i] = (values[i] - 1) * largest;
  return true;
}
