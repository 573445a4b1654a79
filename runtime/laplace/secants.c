// The two-loop recursion, over a ring of the latest pairs.
#include "runtime/laplace/secants.h"

#include "runtime/math/vector.h"

enum { REMEMBERED = 8 };

typedef struct Secant {
  double *step, *change;
  double curvature, share;
} Secant;

struct Secants {
  size_t size, count; // of a vector, and of the pairs added
  Secant ring[REMEMBERED];
};

Secants *secants_new(Arena *arena, size_t size) {
  Secants *secants = NEW(arena, Secants, 1);
  secants->size = size;
  for (size_t k = 0; k < REMEMBERED; k++)
    secants->ring[k] = (Secant){NEW(arena, double, size), .change = NEW(arena, double, size)};
  return secants;
}

void secants_forget(Secants *secants) {
  secants->count = 0;
}

void secants_add(Secants *secants, const double *step, const double *change) {
  const double curvature = vector_dot(secants->size, step, change);
  if (!(curvature > 0)) return;
  Secant *pair = &secants->ring[secants->count++ % REMEMBERED];
  vector_copy(secants->size, step, pair->step);
  vector_copy(secants->size, change, pair->change);
  pair->curvature = curvature;
}

static size_t oldest(const Secants *secants) {
  return secants->count > REMEMBERED ? secants->count - REMEMBERED : 0;
}

void secants_before(Secants *secants, double *vector) {
  for (size_t k = secants->count; k-- > oldest(secants);) {
    Secant *pair = &secants->ring[k % REMEMBERED];
    pair->share = vector_dot(secants->size, pair->step, vector) / pair->curvature;
    vector_add_scaled(secants->size, -pair->share, pair->change, vector);
  }
}

void secants_after(const Secants *secants, double *vector) {
  for (size_t k = oldest(secants); k < secants->count; k++) {
    const Secant *pair = &secants->ring[k % REMEMBERED];
    const double excess = vector_dot(secants->size, pair->change, vector) / pair->curvature;
    vector_add_scaled(secants->size, pair->share - excess, pair->step, vector);
  }
}
