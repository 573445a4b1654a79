// Visits a variable's elements in turn, and learns each one's scale.
#include "runtime/mcmc/gibbs/sitewise.h"

typedef struct Design {
  const Variable *variable;
  const MarkovBlanket *map;
  size_t count;
} Design;

typedef struct Visitor {
  const Design *design;
  SiteScale *scales;
  size_t sweeps;
} Visitor;

const char *sitewise_obstacle(const Variable *variable) {
  if (variable_constraints(variable))
    return "the field sums to zero, so one element cannot move alone";
  if (variable->discrete && variable->law.kind == LAW_MULTIVARIATE)
    return "its counts have a fixed total, so one cannot move alone";
  if (!variable->discrete && variable_has_atoms(variable))
    return "it has both a density and a mass at zero";
  return NULL;
}

const void *sitewise_design(Arena *arena, const ModelAnalysis *analysis,
                            const IndexList *variables) {
  const Variable *variable = analysis_variable(analysis, variables->items[0]);
  Design *design = NEW(arena, Design, 1);
  *design = (Design){variable, blanket_new(arena, analysis->target, variable->unknown),
                     node_length(analysis->model, variable->unknown)};
  return design;
}

void *sitewise_start(const void *design, const Sweep *sweep) {
  Visitor *visitor = NEW(state_arena(sweep->state), Visitor, 1);
  visitor->design = design;
  visitor->scales = NEW(state_arena(sweep->state), SiteScale, visitor->design->count);
  for (size_t i = 0; i < visitor->design->count; i++)
    visitor->scales[i] = (SiteScale){blanket_value(visitor->design->map, sweep->state, i), 1, 1};
  return visitor;
}

void sitewise_archive(void *sampler, Archive *archive) {
  Visitor *visitor = sampler;
  archive_bytes(archive, visitor->scales, visitor->design->count * sizeof *visitor->scales);
  ARCHIVE(archive, visitor->sweeps);
}

double site_density(Site *site, double value) {
  State *state = site->sweep->state;
  if (value < site->lower || value > site->upper) return -INFINITY;
  const double density = value == site->latest
                             ? blanket_log_density(site->map, state, site->element)
                             : blanket_move(site->map, state, site->element, value);
  site->latest = value;
  site->sweep->tally->evaluations++;
  return isfinite(density) ? density : -INFINITY;
}

// Running means of absolute deviations, which forget the start and shrug off heavy tails.
static void learn(SiteScale *scale, double from, double to, size_t sweeps) {
  const double weight = 4 / (8 + (double)sweeps);
  scale->spread += weight * (fabs(to - scale->centre) - scale->spread);
  scale->centre += weight * (to - scale->centre);
  scale->jump += weight * (fabs(to - from) - scale->jump);
}

static double bound_at(State *state, const Variable *variable, NodeId bound, size_t i,
                       double none) {
  if (!variable->discrete || bound == NO_NODE) return none;
  return state_value(state, bound)[node_length(state_model(state), bound) > 1 ? i : 0];
}

void sitewise_update(void *sampler, const Sweep *sweep, double (*next_value)(Site *site)) {
  Visitor *visitor = sampler;
  const Design *design = visitor->design;
  const Variable *variable = design->variable;
  blanket_open(design->map, sweep->state);
  for (size_t i = 0; i < design->count; i++) {
    const double value = blanket_value(design->map, sweep->state, i);
    Site site = {.sweep = sweep,
                 .map = design->map,
                 .variable = variable,
                 .element = i,
                 .value = value,
                 .lower = ceil(bound_at(sweep->state, variable, variable->lower, i, -INFINITY)),
                 .upper = floor(bound_at(sweep->state, variable, variable->upper, i, INFINITY)),
                 .scale = visitor->scales[i],
                 .latest = value};
    const double next = next_value(&site);
    if (next != site.latest) (void)blanket_move(design->map, sweep->state, i, next);
    if (sweep->stage.phase != PHASE_SAMPLING)
      learn(&visitor->scales[i], value, next, visitor->sweeps);
  }
  blanket_close(design->map, sweep->state);
  visitor->sweeps++;
}
