// One chain at work: it sweeps, writes its draws, and keeps its checkpoint fresh.
#ifndef TGM_RUN_WALKER_H
#define TGM_RUN_WALKER_H

#include "src/run/bookmark.h"
#include "src/run/plug_in.h"
#include "src/run/sampling.h"

// What became of one chain.
typedef struct Outcome {
  bool failed_start;
  StartFailure failure;
  bool misfit; // its tuning could not be loaded after all
  int write_error;
  const char *unwritten;
  bool complete;
  ArgumentSums *sums;
} Outcome;

// What the chains of a run share.
typedef struct Party {
  const Sampling *request;
  Run *run;
  const Bookmark *bookmarks; // by chain,
  Outcome *outcomes;         // as are these
  atomic_bool abandoned;
  double began, planned_sweeps;
  atomic_size_t sweeps, ticks_shown;
} Party;

static inline bool party_must_stop(const Party *party) {
  return party->abandoned || *party->request->interrupted;
}

// The id, and the initial values or NULL, of the chain at a position in the party.
uint64_t party_chain_id(const Party *party, size_t position);
const double *const *party_initial(const Party *party, size_t position);

typedef struct Walker Walker;

// Brings a chain to its bookmark. NULL if it cannot start.
Walker *walker_start(Arena *arena, Party *party, size_t position);
// Goes on until it has all its draws, or the party must stop. Only this needs party->run.
void walker_walk(Walker *walker);

#endif
