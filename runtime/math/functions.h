// The elementwise functions and operators, with their derivatives.
#ifndef TGM_MATH_FUNCTIONS_H
#define TGM_MATH_FUNCTIONS_H

#include "runtime/math/kernel.h"

#include <stdbool.h>

typedef enum Function {
  FN_ADD,
  FN_SUBTRACT,
  FN_MULTIPLY,
  FN_DIVIDE,
  FN_POW,
  FN_MIN,
  FN_MAX,
  FN_MOD,
  FN_ATAN2,
  FN_EQUAL,
  FN_UNEQUAL,
  FN_LESS,
  FN_AT_MOST,
  FN_GREATER,
  FN_AT_LEAST,
  FN_AND,
  FN_OR,
  FN_NOT,
  FN_IFELSE,
  FN_NEGATE,
  FN_SQUARE,
  FN_SQRT,
  FN_ABS,
  FN_EXP,
  FN_EXPM1,
  FN_LOG,
  FN_LOG1P,
  FN_LOG1M,
  FN_LOG10,
  FN_LOG2,
  FN_LOGIT,
  FN_INV_LOGIT,
  FN_LOG_INV_LOGIT,
  FN_PROBIT,
  FN_INV_PROBIT,
  FN_LOG_INV_PROBIT,
  FN_CLOGLOG,
  FN_INV_CLOGLOG,
  FN_LOG_GAMMA,
  FN_LOG_FACTORIAL,
  FN_SIN,
  FN_COS,
  FN_TAN,
  FN_ASIN,
  FN_ACOS,
  FN_ATAN,
  FN_SINH,
  FN_COSH,
  FN_TANH,
  FN_ASINH,
  FN_ACOSH,
  FN_ATANH,
  FN_FLOOR,
  FN_CEIL,
  FN_ROUND,
  FN_TRUNC,
  FN_SIGN,
  FN_STEP,
  FN_COUNT,
} Function;

typedef struct FunctionInfo {
  const char *name; // as a model spells it: "exp", "+"
  size_t arity;
  Kernel kernel;
  unsigned jumps; // bit k: the value is discontinuous in argument k
} FunctionInfo;

const FunctionInfo *function_info(Function function);

#endif
