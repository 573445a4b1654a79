// The functions, distributions and structures that are written in C, and how they are called.
#ifndef TGM_BUILTINS_BUILTIN_H
#define TGM_BUILTINS_BUILTIN_H

#include "src/text/suggest.h"
#include "src/values/value.h"

enum { MAX_FORMALS = 24 };

typedef struct Signature {
  const char *names[MAX_FORMALS + 1]; // NULL after the last
  size_t required;                    // the first so many
  size_t named_only;                  // the last so many
  const char *rest;                   // what any further arguments are, if there may be some
  bool rest_named, rest_optional;     // whether they may have names, and whether there may be none
} Signature;

typedef struct RestArgument {
  const char *name; // or NULL
  const Value *value;
} RestArgument;

typedef struct Call {
  CompileContext *ctx;
  const struct Builtin *builtin;
  Span span;
  const char *caller; // what the user called, if that was a library def that led here
  const Value *arguments[MAX_FORMALS]; // in the signature's order; NULL if left out
  const char *spelling;                // of the first argument, if it is a plain name
  LIST(RestArgument) rest;
} Call;

typedef struct Builtin {
  const char *name;
  const Value *(*apply)(const Call *call);
  Signature signature;
  union {
    Function function;
    Domain domain;
    const Distribution *distribution;
    const Multivariate *multivariate;
    const Structure *structure;
    const struct Covariance *covariance;
    const struct NativeFunction *native;
  };
  bool internal; // only the standard library can call it
} Builtin;

typedef LIST(Builtin) BuiltinList;

// All of them, the runtime's registries included. Several may share a name.
BuiltinList builtins_all(Arena *arena);
Builtin builtin_of_distribution(const Distribution *distribution);
// Whether it is an entry of a distribution registry.
bool builtin_is_distribution(const Builtin *builtin);
bool builtin_is_univariate(const Builtin *builtin);

// Each file of this folder adds its own.
void add_arithmetic(Arena *arena, BuiltinList *list);
void add_arrays(Arena *arena, BuiltinList *list);
void add_sizes(Arena *arena, BuiltinList *list);
void add_matrices(Arena *arena, BuiltinList *list);
void add_summaries(Arena *arena, BuiltinList *list);
void add_design(Arena *arena, BuiltinList *list);
void add_coordinates(Arena *arena, BuiltinList *list);
void add_graphs(Arena *arena, BuiltinList *list);
void add_structures(Arena *arena, BuiltinList *list);
void add_covariances(Arena *arena, BuiltinList *list);
void add_ranks(Arena *arena, BuiltinList *list);
void add_densities(Arena *arena, BuiltinList *list);
void add_geobugs(Arena *arena, BuiltinList *list);
void add_kriging(Arena *arena, BuiltinList *list);
void add_ordinal(Arena *arena, BuiltinList *list);
void add_smooths(Arena *arena, BuiltinList *list);
void add_pc_mix(Arena *arena, BuiltinList *list);
void add_laws(Arena *arena, BuiltinList *list);
void builtins_add(Arena *arena, BuiltinList *list, const Builtin *table, size_t count);

size_t signature_count(const Signature *signature);
// "gamma(shape, rate)"
const char *signature_text(Arena *arena, const char *name, const Signature *signature);

// What a term or a column is labelled by: its argument's name, its column's, or its text.
const char *argument_label(const CompileContext *ctx, const RestArgument *argument);
// Whether no two labels are the same. If they are: an error.
bool labels_distinct(CompileContext *ctx, Span span, const char *const *labels, size_t count);

// One end of a range, for each iteration.
const double *range_end(CompileContext *ctx, const Value *end, size_t batch);
const Value *matrix_product(CompileContext *ctx, const Value *a, const Value *b, Span span);
const Value *matrix_transpose(CompileContext *ctx, const Value *matrix, Span span);

#endif
