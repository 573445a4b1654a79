// cmocka, with an arena for every test and assertions on doubles.
#ifndef TGM_TESTS_CHECK_H
#define TGM_TESTS_CHECK_H

#include "runtime/base/arena.h"

#include <math.h>
#include <setjmp.h>
#include <stdint.h>

#include <cmocka.h>

// Defines a test, whose body has an `arena`. List it with cmocka_unit_test(name).
#define TEST(name)                                                                                 \
  static void name##_body(Arena *arena);                                                           \
  static void name##_scope(Arena *arena, void *unused __attribute__((unused))) {                   \
    name##_body(arena);                                                                            \
  }                                                                                                \
  static void name(void **unused __attribute__((unused))) {                                        \
    assert_true(arena_scope(name##_scope, NULL));                                                  \
  }                                                                                                \
  static void name##_body(Arena *arena __attribute__((unused)))

// Fails on NaN, which cmocka's own comparison of floats lets through.
#define assert_near(got, want, tolerance)                                                          \
  do {                                                                                             \
    const double got_ = (got), want_ = (want), tolerance_ = (tolerance);                           \
    if (!(got_ == want_ || fabs(got_ - want_) <= tolerance_))                                      \
      fail_msg("%s is %.12g, not %.12g within %.3g", #got, got_, want_, tolerance_);               \
  } while (0)

#endif
