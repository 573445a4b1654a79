// The parameters, element by element, and the scales on which the search moves them.
#ifndef TGM_LAPLACE_COORDINATES_H
#define TGM_LAPLACE_COORDINATES_H

#include "runtime/laplace/ranges.h"

typedef enum CoordinateScale {
  SCALE_LINEAR, // unit z
  SCALE_LOGIT,  // between the natural bounds
  SCALE_POWER,  // unit exp(z / power) above the natural lower bound
  // unit v^(1 / power), where v is a multiple of exp(z) - 1. For a variance, which is thus
  // searched in its log while it is large, and yet reaches 0 with a slope.
  SCALE_VARIANCE,
} CoordinateScale;

typedef struct Coordinate {
  Index variable, element; // of a constrained matrix, an element of its unknown
  ParameterRange natural;  // what its use implies
  ParameterRange range;    // that, within its prior's support
  CoordinateScale scale;
  double unit, power;
  ParameterRange box; // of z
  double value;
  double curvature; // in z, of -2 log likelihood without random effects; or 0
  bool held;
  bool in_likelihood; // it matters even when the random effects are given
  int range_sign;     // as in ThetaSlot, but of z
  bool is_angle;      // z is the direction of an anisotropy, in radians
  bool vanishes;      // at the low end of the box, the variance that it governs is as good as 0
} Coordinate;

typedef LIST(Coordinate) CoordinateList;

#define VARIANCE_BOX ((ParameterRange){1e-9, 21})

double coordinate_value(const Coordinate *coordinate, double z);
double coordinate_z(const Coordinate *coordinate, double value);
// A step in z that changes the value by about this share of its distance from a natural bound.
double coordinate_step(const Coordinate *coordinate, double z, double share);
// A step in z that is a great change: 1, or for a small variance as much as it had at the start.
double coordinate_stride(const Coordinate *coordinate, double z);
// Sets the box to this, or less where the range requires, and moves the value into it.
void coordinate_confine(Coordinate *coordinate, ParameterRange box);

// Whether a variable's coordinates are its unknown, rather than its value.
bool variable_is_constrained(const Variable *variable);
// The support of the prior of one element.
ParameterRange prior_range(const Model *model, const Variable *variable, size_t element);

// Those of every PART_PARAMETER, each at a value inside its range.
CoordinateList coordinates_of(Arena *arena, const Model *model, const Part *parts);
void coordinates_write(const CoordinateList *coordinates, State *state);

#endif
