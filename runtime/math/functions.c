// Each elementwise function as a kernel: its value, and its partial derivatives in d[].
#include "runtime/math/functions.h"

#include "runtime/math/special.h"

// `x` and `y` are the arguments, and `f` in a derivative is the value.
#define UNARY(name, value, slope)                                                                  \
  ALWAYS_INLINE double name##_point(const double *in, double *d) {                                 \
    const double x = in[0], f = (value);                                                           \
    d[0] = (slope);                                                                                \
    return f;                                                                                      \
  }                                                                                                \
  KERNEL(name##_kernel, name##_point, 1)
#define BINARY(name, value, by_x, by_y)                                                            \
  ALWAYS_INLINE double name##_point(const double *in, double *d) {                                 \
    const double x = in[0], y = in[1], f = (value);                                                \
    d[0] = (by_x);                                                                                 \
    d[1] = (by_y);                                                                                 \
    return f;                                                                                      \
  }                                                                                                \
  KERNEL(name##_kernel, name##_point, 2)
// A missing or undefined value stays so through a comparison.
#define COMPARISON(name, truth) BINARY(name, isnan(x) || isnan(y) ? NAN : (double)(truth), 0, 0)

static double normal_quantile(double p) {
  return p > 0.5 ? -normal_log_quantile(log1p(-p)) : normal_log_quantile(log(p));
}

BINARY(add, x + y, 1, 1)
BINARY(subtract, x - y, 1, -1)
BINARY(multiply, (x) * (y), y, x)
BINARY(divide, x / y, 1 / y, -f / y)
BINARY(pow, pow(x, y), x != 0 ? y * f / x : y == 1 ? 1 : 0, x > 0 ? f * log(x) : 0)
BINARY(min, x < y || isnan(x) ? x : y, x < y, !(x < y))
BINARY(max, x > y || isnan(x) ? x : y, x > y, !(x > y))
BINARY(mod, x - y * floor(x / y), 1, -floor(x / y))
BINARY(atan2, atan2(x, y), y / (x * x + y * y), -x / (x * x + y * y))
COMPARISON(equal, x == y)
COMPARISON(unequal, x != y)
COMPARISON(less, x < y)
COMPARISON(at_most, x <= y)
COMPARISON(greater, x > y)
COMPARISON(at_least, x >= y)
COMPARISON(both, x != 0 && y != 0)
COMPARISON(either, x != 0 || y != 0)
UNARY(opposite, isnan(x) ? x : (double)(x == 0), 0)
UNARY(negate, -x, -1)
UNARY(square, (x) * (x), 2 * x)
UNARY(sqrt, sqrt(x), f == 0 ? 0 : 0.5 / f) // as for pow: a known 0 must not spoil a gradient
UNARY(abs, fabs(x), x < 0 ? -1 : 1)
UNARY(exp, exp_or_limit(x), f)
UNARY(expm1, expm1(x), f + 1)
UNARY(log, log_or_limit(x), 1 / x)
UNARY(log1p, log1p_or_limit(x), 1 / (1 + x))
UNARY(log1m, log1p_or_limit(-x), 1 / (x - 1))
UNARY(log10, log10(x), M_LOG10E / x)
UNARY(log2, log2(x), M_LOG2E / x)
UNARY(logit, log(x / (1 - x)), 1 / (x * (1 - x)))
UNARY(inv_logit, 1 / (1 + exp(-x)), (1 - f) * f)
UNARY(probit, normal_quantile(x), exp(-normal_log_density(f)))
UNARY(inv_probit, erfc(-x / M_SQRT2) / 2, exp(normal_log_density(x)))
UNARY(cloglog, log(-log1p(-x)), exp(-f) / (1 - x))
UNARY(inv_cloglog, -expm1(-exp(x)), exp(x - exp(x)))
UNARY(sin, sin(x), cos(x))
UNARY(cos, cos(x), -sin(x))
UNARY(tan, tan(x), 1 + f * f)
UNARY(asin, asin(x), 1 / sqrt(1 - x * x))
UNARY(acos, acos(x), -1 / sqrt(1 - x * x))
UNARY(atan, atan(x), 1 / (1 + x * x))
UNARY(sinh, sinh(x), cosh(x))
UNARY(cosh, cosh(x), sinh(x))
UNARY(tanh, tanh(x), 1 - f * f)
UNARY(asinh, asinh(x), 1 / sqrt(x * x + 1))
UNARY(acosh, acosh(x), 1 / sqrt(x * x - 1))
UNARY(atanh, atanh(x), 1 / (1 - x * x))
UNARY(floor, floor(x), 0)
UNARY(ceil, ceil(x), 0)
UNARY(round, round(x), 0)
UNARY(trunc, trunc(x), 0)
UNARY(sign, x > 0 ? 1 : x < 0 ? -1 : x, 0)
UNARY(step, isnan(x) ? x : (double)(x >= 0), 0)

ALWAYS_INLINE double log_inv_logit_point(const double *in, double *d) {
  const double x = in[0], small = exp(-fabs(x));
  d[0] = (x < 0 ? 1 : small) / (1 + small);
  return (x < 0 ? x : 0) - log1p(small);
}
KERNEL(log_inv_logit_kernel, log_inv_logit_point, 1)

ALWAYS_INLINE double log_inv_probit_point(const double *in, double *d) {
  const Sloped result = normal_log_cdf_sloped(in[0]);
  d[0] = result.slope;
  return result.value;
}
KERNEL(log_inv_probit_kernel, log_inv_probit_point, 1)

ALWAYS_INLINE double log_gamma_point(const double *in, double *d) {
  const Sloped result = log_gamma_sloped(in[0]);
  d[0] = result.slope;
  return in[0] < 0 ? NAN : ((in[0] == 1) | (in[0] == 2)) ? 0 : result.value;
}
KERNEL(log_gamma_kernel, log_gamma_point, 1)

ALWAYS_INLINE double log_factorial_point(const double *in, double *d) {
  return log_gamma_point((const double[]){in[0] + 1}, d);
}
KERNEL(log_factorial_kernel, log_factorial_point, 1)

ALWAYS_INLINE double ifelse_point(const double *in, double *d) {
  d[1] = in[0] != 0;
  d[2] = in[0] == 0;
  return isnan(in[0]) ? NAN : in[0] != 0 ? in[1] : in[2];
}
KERNEL(ifelse_kernel, ifelse_point, 3)

enum { SMOOTH = 0, JUMPS_FIRST = 1, JUMPS_BOTH = 3 };

static const FunctionInfo functions[FN_COUNT] = {
    [FN_ADD] = {"+", 2, add_kernel, SMOOTH},
    [FN_SUBTRACT] = {"-", 2, subtract_kernel, SMOOTH},
    [FN_MULTIPLY] = {"*", 2, multiply_kernel, SMOOTH},
    [FN_DIVIDE] = {"/", 2, divide_kernel, SMOOTH},
    [FN_POW] = {"pow", 2, pow_kernel, SMOOTH},
    [FN_MIN] = {"min", 2, min_kernel, SMOOTH},
    [FN_MAX] = {"max", 2, max_kernel, SMOOTH},
    [FN_MOD] = {"mod", 2, mod_kernel, JUMPS_BOTH},
    [FN_ATAN2] = {"atan2", 2, atan2_kernel, SMOOTH},
    [FN_EQUAL] = {"==", 2, equal_kernel, JUMPS_BOTH},
    [FN_UNEQUAL] = {"!=", 2, unequal_kernel, JUMPS_BOTH},
    [FN_LESS] = {"<", 2, less_kernel, JUMPS_BOTH},
    [FN_AT_MOST] = {"<=", 2, at_most_kernel, JUMPS_BOTH},
    [FN_GREATER] = {">", 2, greater_kernel, JUMPS_BOTH},
    [FN_AT_LEAST] = {">=", 2, at_least_kernel, JUMPS_BOTH},
    [FN_AND] = {"&&", 2, both_kernel, JUMPS_BOTH},
    [FN_OR] = {"||", 2, either_kernel, JUMPS_BOTH},
    [FN_NOT] = {"!", 1, opposite_kernel, JUMPS_FIRST},
    [FN_IFELSE] = {"ifelse", 3, ifelse_kernel, JUMPS_FIRST},
    [FN_NEGATE] = {"-", 1, negate_kernel, SMOOTH},
    [FN_SQUARE] = {"square", 1, square_kernel, SMOOTH},
    [FN_SQRT] = {"sqrt", 1, sqrt_kernel, SMOOTH},
    [FN_ABS] = {"abs", 1, abs_kernel, SMOOTH},
    [FN_EXP] = {"exp", 1, exp_kernel, SMOOTH},
    [FN_EXPM1] = {"expm1", 1, expm1_kernel, SMOOTH},
    [FN_LOG] = {"log", 1, log_kernel, SMOOTH},
    [FN_LOG1P] = {"log1p", 1, log1p_kernel, SMOOTH},
    [FN_LOG1M] = {"log1m", 1, log1m_kernel, SMOOTH},
    [FN_LOG10] = {"log10", 1, log10_kernel, SMOOTH},
    [FN_LOG2] = {"log2", 1, log2_kernel, SMOOTH},
    [FN_LOGIT] = {"logit", 1, logit_kernel, SMOOTH},
    [FN_INV_LOGIT] = {"inv_logit", 1, inv_logit_kernel, SMOOTH},
    [FN_LOG_INV_LOGIT] = {"log_inv_logit", 1, log_inv_logit_kernel, SMOOTH},
    [FN_PROBIT] = {"probit", 1, probit_kernel, SMOOTH},
    [FN_INV_PROBIT] = {"inv_probit", 1, inv_probit_kernel, SMOOTH},
    [FN_LOG_INV_PROBIT] = {"log_inv_probit", 1, log_inv_probit_kernel, SMOOTH},
    [FN_CLOGLOG] = {"cloglog", 1, cloglog_kernel, SMOOTH},
    [FN_INV_CLOGLOG] = {"inv_cloglog", 1, inv_cloglog_kernel, SMOOTH},
    [FN_LOG_GAMMA] = {"lgamma", 1, log_gamma_kernel, SMOOTH},
    [FN_LOG_FACTORIAL] = {"lfactorial", 1, log_factorial_kernel, SMOOTH},
    [FN_SIN] = {"sin", 1, sin_kernel, SMOOTH},
    [FN_COS] = {"cos", 1, cos_kernel, SMOOTH},
    [FN_TAN] = {"tan", 1, tan_kernel, SMOOTH},
    [FN_ASIN] = {"asin", 1, asin_kernel, SMOOTH},
    [FN_ACOS] = {"acos", 1, acos_kernel, SMOOTH},
    [FN_ATAN] = {"atan", 1, atan_kernel, SMOOTH},
    [FN_SINH] = {"sinh", 1, sinh_kernel, SMOOTH},
    [FN_COSH] = {"cosh", 1, cosh_kernel, SMOOTH},
    [FN_TANH] = {"tanh", 1, tanh_kernel, SMOOTH},
    [FN_ASINH] = {"asinh", 1, asinh_kernel, SMOOTH},
    [FN_ACOSH] = {"acosh", 1, acosh_kernel, SMOOTH},
    [FN_ATANH] = {"atanh", 1, atanh_kernel, SMOOTH},
    [FN_FLOOR] = {"floor", 1, floor_kernel, JUMPS_FIRST},
    [FN_CEIL] = {"ceil", 1, ceil_kernel, JUMPS_FIRST},
    [FN_ROUND] = {"round", 1, round_kernel, JUMPS_FIRST},
    [FN_TRUNC] = {"trunc", 1, trunc_kernel, JUMPS_FIRST},
    [FN_SIGN] = {"sign", 1, sign_kernel, JUMPS_FIRST},
    [FN_STEP] = {"step", 1, step_kernel, JUMPS_FIRST},
};

const FunctionInfo *function_info(Function function) {
  return &functions[function];
}
