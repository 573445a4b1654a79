// Brings a stored fit back to life, for predictions.
#ifndef TGM_FIT_RESTORE_H
#define TGM_FIT_RESTORE_H

#include "src/compile/compile.h"
#include "src/store/stored_fit.h"

// How the fit's model was compiled, for use with fit_inputs.
CompileOptions fit_compile_options(const char *model_path, const TextList *data_paths);

// The fit of `compiled`, which those options gave, at the stored parameters. On failure: an error,
// and NULL.
const Laplace *fit_restore(const StoredFit *stored, const Compiled *compiled);

#endif
