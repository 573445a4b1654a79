// The multivariate CAR of Sain, Furrer and Cressie (2011).
// Q = S^-1 (I x A - W x C) S^-1, where S = I x diag(sd).
#include "runtime/field/scaled_pair.h"

const Structure mcar_sain_structure = {
    .name = "mcar_sain",
    .layout = NODES_GRAPH_VARIABLE,
    .parameter_count = 3,
    .parameters = SCALED_PAIR_PARAMETERS,
    .basis = scaled_pair_basis,
    .coefficients = scaled_pair_coefficients,
    .coefficients_reverse = scaled_pair_reverse,
    .check = {{1, 0.2, 0.2, 1, 0.1, 0.05, 0.05, 0.2, 1, 2}, 15222.4},
};
