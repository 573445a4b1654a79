// Scenarios for processes on a mesh, and for one that is integrated out of its response.
#ifndef TGM_VALIDATE_GEOSTATISTICS_H
#define TGM_VALIDATE_GEOSTATISTICS_H

#include "tests/validate/scenario.h"

Simulator simulate_mesh_field, simulate_mesh_copula, simulate_mesh_product,
    simulate_marginal_process;

#endif
