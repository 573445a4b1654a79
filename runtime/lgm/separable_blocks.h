// The factors along the diagonal of a separable precision, which threads can work on at once.
#ifndef TGM_LGM_SEPARABLE_BLOCKS_H
#define TGM_LGM_SEPARABLE_BLOCKS_H

#include "runtime/lgm/separable_design.h"

// A factor, and the first of the places that it works on.
typedef struct Diagonal {
  const Submatrix *matrix;
  Cholesky *factor; // NULL if the matrix is empty
  size_t first;
  double *values; // of the matrix
  bool is_factored;
} Diagonal;

Diagonal diagonal_new(Arena *arena, const Submatrix *matrix, size_t first);

// The contrasts' blocks, and then any core.
typedef struct DiagonalBlocks {
  Diagonal *items;
  size_t count;
  struct Team *team;
} DiagonalBlocks;

DiagonalBlocks blocks_new(Arena *arena, const SeparableDesign *design);

// Block k factors its entries of pooled + eigenvalues[k] space. False if any cannot.
bool blocks_factor(const DiagonalBlocks *blocks, const double *pooled, const double *space,
                   const double *eigenvalues);

// Applies each of the first `count` factors to its own places in w.
typedef void FactorMap(Cholesky *factor, const double *in, double *out);
void blocks_map(const DiagonalBlocks *blocks, size_t count, FactorMap *map, double *w);

static inline size_t core_place(const SeparableDesign *design) {
  return design->dimension - design->border - design->core.size;
}

#endif
