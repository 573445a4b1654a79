// Vector instructions, chosen at run time. Include this in place of <math.h> in a hot kernel.
//
// A VECTORISED function is compiled once for each x86-64 level, and its `omp simd` loops call
// glibc's libmvec for the functions below. Elsewhere, and with TGM_PORTABLE, it is plain C.
// VECTOR_LANES is the number of doubles in one of its registers.
#ifndef TGM_BASE_SIMD_H
#define TGM_BASE_SIMD_H

#include <math.h>

// Clang claims to be GCC 4, and version 12 is the first that can choose by level.
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && !defined(TGM_PORTABLE)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#define VECTOR_LANES                                                                               \
  (__builtin_cpu_supports("x86-64-v4") ? 8 : __builtin_cpu_supports("x86-64-v3") ? 4 : 2)
__attribute__((simd("notinbranch"))) double exp(double);
__attribute__((simd("notinbranch"))) double log(double);
__attribute__((simd("notinbranch"))) double pow(double, double);
#if __GLIBC_PREREQ(2, 35)
__attribute__((simd("notinbranch"))) double log1p(double);
__attribute__((simd("notinbranch"))) double expm1(double);
__attribute__((simd("notinbranch"))) double erfc(double);
__attribute__((simd("notinbranch"))) double tan(double);
#endif
#else
#define VECTORISED
#if defined(__AVX512F__)
#define VECTOR_LANES 8
#elif defined(__AVX__)
#define VECTOR_LANES 4
#else
#define VECTOR_LANES 2
#endif
#endif

#define ALWAYS_INLINE static inline __attribute__((always_inline))

#endif
