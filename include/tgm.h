/* libtgm: compiles a tgm model, samples it given data in memory, and hands back the draws.
 *
 * No function exits, prints or opens a file. Whatever is passed in is copied. A model serves one
 * thread at a time; different models may be used at once. A NULL model is a usage error, and has
 * no messages and no results. */
#ifndef TGM_H
#define TGM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct tgm_model tgm_model;

/* Later versions may add failures: take any but TGM_OK for one. */
typedef enum tgm_status {
  TGM_OK = 0,
  TGM_BAD_INPUT = 1, /* the model or its data */
  TGM_BAD_USAGE = 2, /* an argument of the call */
  TGM_NO_MEMORY = 3
} tgm_status;

const char *tgm_version(void);

/* `source` is the text of a model. NULL if that is NULL, or there is no memory. */
tgm_model *tgm_model_new(const char *source);
void tgm_model_free(tgm_model *model);

/* The errors and warnings of the last call that returned a status, as lines; "" if there are none.
 * It lasts until the next such call. */
const char *tgm_messages(const tgm_model *model);

/* Each sets a column of the data, and replaces any of that name. All the columns must have one
 * length by the time that the model is compiled. NaN, NULL or "" is a missing value. Numbers stay
 * numbers, and labels stay labels even if they read "10" or "NA". */
tgm_status tgm_set_numbers(tgm_model *model, const char *name, const double *values, size_t count);
tgm_status tgm_set_labels(tgm_model *model, const char *name, const char *const *labels,
                          size_t count);
/* Labels whose levels are in the given order, not sorted. Each label must be one of the levels. */
tgm_status tgm_set_factor(tgm_model *model, const char *name, const char *const *labels,
                          size_t count, const char *const *levels, size_t level_count);
/* The contents of a file that the model names, in graph() or import. */
tgm_status tgm_set_file(tgm_model *model, const char *name, const void *bytes, size_t size);

/* "chains" (4), "warmup" and "draws" (as suits the model), "thin" (1), "seed" (1), "threads" (1)
 * or "prior" (0 or 1), with the meanings of the options of `tgmc run`. */
tgm_status tgm_set_option(tgm_model *model, const char *name, uint64_t value);
/* Keeps the draws of this node. If none is named, all but fields and per-row values are kept. */
tgm_status tgm_monitor(tgm_model *model, const char *node);

/* Checks the model against its data. The parameters then have names, but no draws. */
tgm_status tgm_compile(tgm_model *model);
/* Compiles and samples as `tgmc run` does. Draws that have not converged give TGM_OK, and warnings.
 */
tgm_status tgm_sample(tgm_model *model);

/* The results last until the next tgm_compile or tgm_sample. Parameters count from 0, and are named
 * as in "b[intercept]". Where there is no result these give 0, NULL or NaN. */
size_t tgm_parameter_count(const tgm_model *model);
const char *tgm_parameter_name(const tgm_model *model, size_t parameter);
size_t tgm_chain_count(const tgm_model *model);
size_t tgm_draw_count(const tgm_model *model); /* of each chain */
/* The chains' draws of one parameter, end to end. */
const double *tgm_draws(const tgm_model *model, size_t parameter);
/* `statistic` is a column of summary.csv: "mean", "sd", "q2.5", "ess_bulk", "rhat" and so on. */
double tgm_summary(const tgm_model *model, size_t parameter, const char *statistic);

/* The verdict of `tgmc run`, which also covers the nodes that are not monitored: 1 if the draws
 * have converged, and its text, as lines. That is "" if there are no draws. */
int tgm_converged(const tgm_model *model);
const char *tgm_verdict(const tgm_model *model);
/* What was understood of the data, as lines: rows, graphs, orders of levels and units. */
const char *tgm_data_account(const tgm_model *model);

#ifdef __cplusplus
}
#endif

#endif
