// Vector instructions, chosen at run time. Include this in place of <math.h> in a hot kernel.
//
// A VECTORISED function is compiled once for each x86-64 level, and its `omp simd` loops call
// glibc's libmvec for the functions below. Elsewhere, and with TGM_PORTABLE, it is plain C.
#ifndef TGM_BASE_SIMD_H
#define TGM_BASE_SIMD_H

#include <math.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(TGM_PORTABLE)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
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
#endif

#define ALWAYS_INLINE static inline __attribute__((always_inline))

#endif
