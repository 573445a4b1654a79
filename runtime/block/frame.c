// Factorises a block's precision, and maps points and gradients through the factor.
#include "runtime/block/frame.h"

#include "runtime/math/projection.h"
#include "runtime/math/vector.h"
#include "runtime/sample/survey.h"

enum { MOST_WATCHED = 64, MOST_RAISES = 40 };

static void add_constraints(Arena *arena, TripletList *entries, Index *rows, const Sparse *own,
                            Index offset) {
  for (size_t r = 0; own && r < own->pattern.rows; r++, ++*rows)
    for (Index e = own->pattern.start[r]; e < own->pattern.start[r + 1]; e++)
      PUSH(arena, *entries, {*rows, offset + own->pattern.column[e], own->value[e]});
}

const FrameDesign *frame_design_new(Arena *arena, const Program *program, const Pattern *pattern) {
  const Model *model = program->target->model;
  FrameDesign *design = NEW(arena, FrameDesign, 1);
  Index *diagonal = NEW(arena, Index, program->dimension);
  for (size_t i = 0; i < program->dimension; i++)
    diagonal[i] = pattern_find(pattern, i, i);
  *design =
      (FrameDesign){.dimension = program->dimension, .pattern = *pattern, .diagonal = diagonal};
  TripletList entries = {0};
  Index rows = 0;
  for (size_t s = 0; s < program->sources.count; s++) {
    const Node *node = model_node(model, program->sources.items[s]);
    const Index offset = program->offset[program->sources.items[s]];
    add_constraints(arena, &entries, &rows,
                    variable_constraints(&model->variables.items[node->variable]), offset);
    if (variable_is_vague(model, &model->variables.items[node->variable])) {
      PUSH(arena, design->vague, offset);
      continue;
    }
    if (node->length > SHORT_VARIABLE || design->watched.count + node->length > MOST_WATCHED)
      continue;
    for (Index i = 0; i < node->length; i++)
      PUSH(arena, design->watched, offset + i);
  }
  design->constraints =
      sparse_from_triplets(arena, rows, program->dimension, entries.items, entries.count);
  design->plan = conditioned_analyse(arena, &design->pattern, &design->constraints);
  return design;
}

Frame *frame_new(Arena *arena, const FrameDesign *design) {
  const size_t n = design->dimension, constraints = design->constraints.pattern.rows;
  Frame *frame = NEW(arena, Frame, 1);
  *frame = (Frame){.design = design,
                   .centre = NEW(arena, double, n),
                   .factor = conditioned_new(arena, design->plan),
                   .values = NEW(arena, double, pattern_entries(&design->pattern)),
                   .scratch = NEW(arena, double, n),
                   .excess = NEW(arena, double, constraints)};
  return frame;
}

double frame_confine(const Frame *frame, double *z) {
  return conditioned_confine(frame->factor, z);
}

double frame_release(const Frame *frame, gsl_rng *rng, double *z) {
  return conditioned_release(frame->factor, rng, z);
}

static bool adopt_values(Frame *frame) {
  if (!conditioned_factor(frame->factor, frame->values)) return false;
  frame->log_jacobian = -conditioned_log_det(frame->factor) / 2;
  return isfinite(frame->log_jacobian);
}

static void stiffen_ends(Frame *frame, double share) {
  const FrameDesign *design = frame->design;
  const Pattern *c = &design->constraints.pattern;
  for (size_t r = 0; r < c->rows; r++) {
    frame->values[design->diagonal[c->column[c->start[r]]]] *= 1 + share;
    frame->values[design->diagonal[c->column[c->start[r + 1] - 1]]] *= 1 + share;
  }
}

// An intrinsic field's level may be free but for its constraint. Stiffening a node at each end of
// the constraint holds the level. It also bends the smooth modes, and that error adds up over the
// constraints, so a light touch is tried first.
static bool factorise(Frame *frame, const double *hessian, const double *ridge, double raise) {
  const FrameDesign *design = frame->design;
  vector_copy(pattern_entries(&design->pattern), hessian, frame->values);
  for (size_t i = 0; i < design->dimension; i++) {
    double *entry = &frame->values[design->diagonal[i]];
    *entry += ridge[i] + raise * (*entry != 0 ? fabs(*entry) : 1);
  }
  for (size_t k = 0; k < design->vague.count; k++)
    frame->values[design->diagonal[design->vague.items[k]]] += 1;
  stiffen_ends(frame, 1e-5);
  if (adopt_values(frame)) return true;
  if (design->constraints.pattern.rows == 0) return false;
  stiffen_ends(frame, 1e-2);
  return adopt_values(frame);
}

static double raise_at(int rung) {
  return rung <= 0 ? 0 : 1e-4 * pow(4, rung - 1);
}

bool frame_set(Frame *frame, const double *hessian, const double *ridge) {
  const FrameDesign *design = frame->design;
  for (int rung = 0; rung < MOST_RAISES; rung++) {
    if (factorise(frame, hessian, ridge, raise_at(rung))) return true;
    if (!vector_is_finite(pattern_entries(&design->pattern), hessian)) break;
  }
  vector_fill(pattern_entries(&design->pattern), 0, frame->values);
  for (size_t i = 0; i < design->dimension; i++)
    frame->values[design->diagonal[i]] = 1;
  (void)adopt_values(frame);
  return false;
}

// The inverse of the mean curvature never exceeds the covariance, so an excess is noise in the
// curvature, or a chain that has yet to explore; the fewer the draws, the likelier the second.
static bool is_plausible(Frame *frame, const double *variances, size_t draws) {
  const double limit = 3 + 4000 / (double)(draws * draws);
  for (size_t w = 0; w < frame->design->watched.count; w++)
    if (variances[w] > 0 &&
        frame_variance(frame, frame->design->watched.items[w]) > limit * variances[w])
      return false;
  return true;
}

// The watched coordinates are first drawn in towards their own spread, which leaves a field's
// smooth modes alone; the whole diagonal is raised only if that fails.
bool frame_fit(Frame *frame, const double *hessian, const double *variances, size_t draws,
               double *ridge) {
  const FrameDesign *design = frame->design;
  const int anchoring_rungs = draws > 1 ? 5 : 0;
  for (int rung = 0; rung < MOST_RAISES; rung++) {
    const double raise = raise_at(rung - anchoring_rungs);
    if (factorise(frame, hessian, ridge, raise) &&
        (rung >= anchoring_rungs || is_plausible(frame, variances, draws))) {
      // With no margin, a barely positive precision would give absurdly long steps.
      for (size_t i = 0; i < design->dimension; i++)
        ridge[i] += 2 * raise * fabs(hessian[design->diagonal[i]]);
      return raise == 0 || frame_set(frame, hessian, ridge);
    }
    for (size_t w = 0; rung < anchoring_rungs && w < design->watched.count; w++) {
      const Index i = design->watched.items[w];
      const double least = 1 / fabs(hessian[design->diagonal[i]]);
      if (variances[w] > 0)
        ridge[i] +=
            0.02 * pow(4, rung) / (isfinite(least) ? fmax(variances[w], least) : variances[w]);
    }
  }
  return false;
}

double frame_variance(Frame *frame, Index coordinate) {
  const size_t n = frame->design->dimension;
  vector_fill(n, 0, frame->scratch);
  frame->scratch[coordinate] = 1;
  frame_pull(frame, frame->scratch, frame->scratch);
  return vector_dot(n, frame->scratch, frame->scratch);
}

void frame_colour(Frame *frame, const double *z, double *out) {
  conditioned_colour(frame->factor, z, out);
}

void frame_point(Frame *frame, const double *z, double *x) {
  frame_colour(frame, z, x);
  vector_add_scaled(frame->design->dimension, 1, frame->centre, x);
  sparse_project_out(&frame->design->constraints, frame->excess, x); // rounding alone
}

void frame_locate(Frame *frame, const double *x, double *z) {
  vector_combine(frame->design->dimension, 1, x, -1, frame->centre, z);
  conditioned_whiten(frame->factor, z, z);
}

void frame_pull(Frame *frame, const double *gradient, double *out) {
  conditioned_pull_back(frame->factor, gradient, out);
}

// The factor is larger than the precision, and follows from it.
void frame_archive(Frame *frame, Archive *archive) {
  archive_doubles(archive, frame->design->dimension, frame->centre);
  archive_doubles(archive, pattern_entries(&frame->design->pattern), frame->values);
  if (archive->loading && !archive->failed && !adopt_values(frame)) archive->failed = true;
}
