// The separable multivariate CAR of Gelfand and Vounatsou (2003).
// Q = (D - rho W) x Lambda.
#include "runtime/field/structure.h"

#include <math.h>

extern const Structure car_structure, correlated_structure;

const Structure mcar_structure = {
    .name = "mcar",
    .layout = NODES_GRAPH_VARIABLE,
    .parameter_count = 2,
    .parameters = {{"rho", RANK_SCALAR, -INFINITY, 1, .example = 0.8},
                   {"Lambda", RANK_MATRIX, .example = 2}},
    .factors = {&car_structure, &correlated_structure},
    .check = {{0.8, 2, 0.5, 0.5, 1}, 41651.6},
};
