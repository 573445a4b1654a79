// One attempt at compiling a model: its DAG, its diagnostics, and the limits that it must keep to.
//
// A use can give a parameter its shape after the parameter was built. The attempt is then stale:
// its DAG and diagnostics are dropped, and the next one starts from the shapes inferred so far.
#ifndef TGM_VALUES_CONTEXT_H
#define TGM_VALUES_CONTEXT_H

#include "runtime/dag/build.h"
#include "src/data/arrays.h"

enum {
  MAX_ARRAY_SIZE = 20000000,
  MAX_TOTAL_SIZE = 200000000, // of all the arrays that compiling makes
  MAX_STEPS = 1000000,        // expressions evaluated, each of which may cover a whole loop
  MAX_PARTS = 200000,         // of statements, where they must be built part by part
};

typedef enum Severity { SEVERITY_ERROR, SEVERITY_WARNING, SEVERITY_NOTE } Severity;

typedef struct Diagnostic {
  Severity severity;
  Span span;
  const char *text;
} Diagnostic;

// A graph file is read once, however many attempts there are.
typedef struct GraphFile {
  const char *request;
  const struct Graph *graph;
} GraphFile;

// A subscript that counts the rows of a further table: see row_positions.h.
typedef struct TableSubscript {
  Span span;
  const struct DataColumn *column; // that it subscripts, or NULL for something computed
  size_t join, largest;
} TableSubscript;

// What outlives an attempt.
typedef struct Session {
  Inputs *inputs;
  Arena *arena;
  const char *beside[2]; // relative paths are looked for beside these files
  size_t beside_count;
  LIST(GraphFile) graphs;
  LIST(const struct KeptMesh *) meshes; // so that each is made once
  LIST(TableSubscript) table_subscripts;
  ArrayList arrays;                    // the data that are not tables
  LIST(const struct Raster *) rasters; // so that each band is decoded once
  bool simulating;
} Session;

// While a tgmrf is lowered, a new row's margin may differ from that of its node's fitted rows.
typedef enum RowMargins { MARGINS_EQUAL, MARGINS_MAY_DIFFER, MARGINS_DIFFER } RowMargins;

typedef struct CompileContext {
  Session *session;
  Arena *arena;
  Model *model;
  struct Rows *rows; // NULL with no data
  LIST(Diagnostic) diagnostics;
  LIST(const char *) account;
  LIST(struct RowSubscript) row_subscripts;
  LIST(const struct Smooth *) smooths;
  size_t error_count, total_size, part_count, trial_count;
  RowMargins margins;
  bool stale;
  bool exhausted; // a limit was passed, and nothing more is evaluated
  // An operation that cannot serve a whole batch of iterations sets this, and fails with no error.
  // It has a key for each iteration, and the loop is tried again in batches of equal keys.
  const Index *split;
} CompileContext;

CompileContext *context_new(Session *session, struct Rows *rows);
// Hands the diagnostics over to the messages.
void context_publish(const CompileContext *ctx);

// Returns NULL, which stands for any pointer that could not be made.
void *error_null(CompileContext *ctx, Span span, const char *format, ...) MESSAGE_FORMAT;
// The same, for functions that return whether they succeeded.
bool error_false(CompileContext *ctx, Span span, const char *format, ...) MESSAGE_FORMAT;
void warn(CompileContext *ctx, Span span, const char *format, ...) MESSAGE_FORMAT;
void note(CompileContext *ctx, Span span, const char *format, ...) MESSAGE_FORMAT;
// Adds a line to Compiled.account, unless it is there already.
void account_add(CompileContext *ctx, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Whether an array of this size may be made. If not: an error.
bool context_afford(CompileContext *ctx, Span span, double size);
// Whether a statement may be built in so many more parts. If not: an error.
bool context_afford_parts(CompileContext *ctx, Span span, size_t count);
// Asks for each of `batch` iterations to be evaluated alone.
void context_split_all(CompileContext *ctx, size_t batch);

// The text at a place, on one line and shortened, for quoting.
const char *quote(const CompileContext *ctx, Span span);
// "a, b, c and 4 more"
const char *listing(const CompileContext *ctx, const char *const *items, size_t count);
const char *plural(size_t count);

#endif
