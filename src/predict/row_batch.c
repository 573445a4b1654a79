// Fills the unknowns of a submodel, parents first: from the fitted state, or by a draw.
#include "src/predict/row_batch.h"

#include "runtime/dag/variable_values.h"
#include "src/predict/extractor.h"
#include "src/predict/new_field.h"
#include "src/predict/new_sites.h"

typedef struct Filling {
  const SubmodelUnknown *unknown;
  Variable drawn;
  IndexList nodes; // of a field: the drawn ones
  const FieldExtension *extension;
  NewField *field;
  SiteScales *scales; // for a cut
} Filling;

struct RowBatch {
  const Predictor *predictor;
  Submodel *submodel;
  Extractor **extractors;
  Filling *fillings;
  State *fitted, *state;
};

static void prepare_field(const RowBatch *batch, Filling *filling) {
  Arena *arena = batch->submodel->arena;
  const Extension *extension = batch->predictor->extension;
  const Variable *variable = &batch->submodel->whole->variables.items[filling->unknown->variable];
  filling->extension = extension->fields[filling->unknown->variable];
  for (size_t i = 0; i < filling->unknown->drawn.count; i++) {
    const Index element = filling->unknown->drawn.items[i];
    PUSH(arena, filling->nodes, variable->element ? variable->element[element] : element);
  }
  const bool joint = batch->predictor->options.joint || submodel_mixes(batch->submodel, variable);
  filling->field = new_field_new(arena, growth_of(filling->extension), &filling->nodes, joint);
}

// The extension of the process whose marginal sds the node holds, or NULL.
static const FieldExtension *scaled_process(const Extension *extension, NodeId id) {
  const Model *model = extension->extended->model;
  const Node *node = model_node(model, id);
  if (node->kind != NODE_LOG_SD || !node->field->process) return NULL;
  for (size_t v = 0; v < model->variables.count; v++)
    if (extension->fields[v] && extension->fields[v]->field == node->field)
      return extension->fields[v];
  return NULL;
}

RowBatch *row_batch_at(Arena *arena, const Predictor *predictor, size_t first, size_t count) {
  const Extension *extension = predictor->extension;
  Submodel *submodel = submodel_new(arena, extension->extended->model, extension->is_new);
  bool *is_cut = NEW(arena, bool, submodel->whole->nodes.count);
  for (NodeId id = 1; id < submodel->whole->nodes.count; id++)
    is_cut[id] = scaled_process(extension, id) != NULL;
  submodel->is_cut = is_cut;
  RowBatch *batch = NEW(arena, RowBatch, 1);
  *batch = (RowBatch){
      predictor, submodel,
      extractors_new(submodel, predictor->targets, first, count, predictor->options.densities),
      .fitted = state_new(arena, extension->fitted->model)};
  batch->fillings = NEW(arena, Filling, submodel->unknowns.count);
  for (size_t u = 0; u < submodel->unknowns.count; u++) {
    Filling *filling = &batch->fillings[u];
    const SubmodelUnknown *unknown = filling->unknown = &submodel->unknowns.items[u];
    if ((filling->extension = scaled_process(extension, unknown->node)))
      filling->scales = site_scales_new(arena, growth_of(filling->extension));
    if (unknown->drawn.count == 0) continue;
    const Variable *variable = &submodel->whole->variables.items[unknown->variable];
    filling->drawn = submodel_variable(submodel, variable, &unknown->drawn, unknown->drawn_node);
    if (variable->law.field) prepare_field(batch, filling);
  }
  batch->state = state_new(arena, submodel->model);
  return batch;
}

RowBatch *row_batch_new(Arena *arena, const Predictor *predictor, size_t first, size_t count) {
  return row_batch_at(arena, predictor, predictor->extension->extended->fitted_rows + first, count);
}

static bool draw_field(const RowBatch *batch, const Filling *filling, gsl_rng *rng) {
  double *values = state_edit(batch->state, filling->drawn.unknown);
  if (!new_field_draw(filling->field, fitted_theta(batch->fitted, filling->extension),
                      fitted_unit_field(batch->fitted, filling->extension), rng, values))
    return false;
  const Strided sd = state_strided(batch->state, filling->drawn.law.sd, &(const double){1});
  for (size_t i = 0; i < filling->nodes.count; i++)
    values[i] *= strided_at(sd, i);
  return true;
}

static bool fill(const RowBatch *batch, const Filling *filling, gsl_rng *rng) {
  const SubmodelUnknown *unknown = filling->unknown;
  double *copied = unknown->copied_node ? state_edit(batch->state, unknown->copied_node) : NULL;
  if (filling->scales)
    site_scales_read(filling->scales, fitted_theta(batch->fitted, filling->extension),
                     &unknown->copied, copied);
  else if (copied)
    extension_copy(batch->predictor->extension, unknown->variable, &unknown->copied, batch->fitted,
                   copied);
  if (unknown->drawn.count == 0) return true;
  return filling->nodes.count > 0 ? draw_field(batch, filling, rng)
                                  : variable_redraw(batch->state, &filling->drawn, rng);
}

bool row_batch_move(RowBatch *batch, size_t draw, gsl_rng *rng) {
  bool usable = posterior_restore(batch->predictor->posterior, draw, rng, batch->fitted);
  for (size_t u = 0; usable && u < batch->submodel->unknowns.count; u++)
    usable = fill(batch, &batch->fillings[u], rng);
  return usable;
}

void row_batch_read(RowBatch *batch, size_t prediction, PredictionType type, gsl_rng *rng,
                    double *out) {
  extractor_read(batch->extractors[prediction], batch->state, type, rng, out);
}
