// Restores a stored fit: holds every parameter where it was left, and finds the effects again.
#include "src/fit/restore.h"

#include "src/fit/elements.h"
#include "src/fit/faults.h"

CompileOptions fit_compile_options(const char *model_path, const TextList *data_paths) {
  return (CompileOptions){.model_path = model_path,
                          .data_paths = data_paths->items,
                          .data_count = data_paths->count,
                          .estimates_undefined = true};
}

// The estimates that are to be `held`, or else the rest.
static bool elements_of_estimates(const StoredFit *stored, const Compiled *compiled, bool held,
                                  ElementList *elements) {
  const Folder *folder = &stored->folder;
  Settings settings = {0};
  for (size_t k = 0; k < stored->estimates.count; k++) {
    const StoredEstimate *estimate = &stored->estimates.items[k];
    if (held != (!estimate->fixed_effect || estimate->status == ESTIMATE_HELD)) continue;
    Setting setting = {.name = estimate->name};
    PUSH(folder->arena, setting.values, estimate->working_value);
    PUSH(folder->arena, settings, setting);
  }
  Inputs inputs = {.arena = folder->arena, .messages = folder->messages};
  return elements_of_settings(&inputs, compiled, folder->path, &settings, elements);
}

const Laplace *fit_restore(const StoredFit *stored, const Compiled *compiled) {
  const Folder *folder = &stored->folder;
  LaplaceRequest request = {compiled->model, stored->method, .restores = true};
  if (!elements_of_estimates(stored, compiled, true, &request.held) ||
      !elements_of_estimates(stored, compiled, false, &request.start))
    return NULL;
  Fault fault;
  const Laplace *fit = laplace_fit(folder->arena, &request, &fault);
  if (!fit) {
    report_fault(folder->arena, folder->messages, compiled, fault);
    return NULL;
  }
  if (fabs(fit->m2ll - stored->m2ll) < 0.01) return fit;
  report_error(folder->messages, span_in_file(folder->path, 0),
               "the estimates stored by tgmc %s no longer give the stored likelihood; fit the "
               "model again",
               stored->manifest.version);
  return NULL;
}
