// A fit on disk: run.json, with its results, beside copies of its inputs. Needs no compiled model.
#ifndef TGM_STORE_STORED_FIT_H
#define TGM_STORE_STORED_FIT_H

#include "runtime/laplace/laplace.h"
#include "src/store/destination.h"
#include "src/store/manifest.h"

typedef struct StoredEstimate {
  const char *name; // "b[intercept]"
  bool fixed_effect;
  EstimateStatus status;
  double value, working_value, se, se_naive, t, p; // NaN where there is none
  double lower, upper;
} StoredEstimate;

// Of whether a factor's levels differ.
typedef struct FactorTest {
  const char *name; // "b[site]"
  size_t df;
  double f, p;
} FactorTest;
typedef LIST(FactorTest) FactorTests;

typedef struct StoredFit {
  Folder folder;
  Manifest manifest; // only the version, the model, the data, the inputs and the CPU time
  LaplaceMethod method;
  TextList fix; // the arguments of --fix
  LIST(StoredEstimate) estimates;
  FactorTests factors; // none in a fit of 0.3.0 or earlier
  double m2ll, aic;
  size_t observation_count, fixed_count, parameter_count; // as in Laplace
  bool converged;
  TextList warnings;
  const char *observations_hash; // of the values that the likelihood is of, in their order
  double design_signature[2];
} StoredFit;

const char *method_name(LaplaceMethod method); // as --method spells it
const char *estimate_status_name(EstimateStatus status);

// Whether the directory says that it holds a fit. Reports nothing.
bool folder_holds_fit(Arena *arena, const char *path);

// On failure each of these reports an error, and returns NULL or false.
StoredFit *fit_open(Arena *arena, Messages *messages, const char *path);
// Claims the directory and copies the inputs. It is no fit until fit_save.
bool fit_create(const Inputs *inputs, const Destination *destination, StoredFit *fit);
bool fit_save(const StoredFit *fit);
// The fit's copies of its model and data, sealed.
Inputs *fit_inputs(const StoredFit *fit);

// Whether their restricted likelihoods are of the same contrasts, on the same scale.
bool fits_share_fixed_effects(const StoredFit *a, const StoredFit *b);

#endif
