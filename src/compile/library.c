// Reads the standard library and the imports, and orders the forms of each name.
#include "src/compile/library.h"

#include "src/builtins/externs.h"
#include "src/syntax/parse.h"

#include <string.h>

enum { MAX_IMPORTS = 200 };

typedef struct Loader {
  Session *session;
  Messages *messages;
  Library *library;
  LIST(const Program *) programs;
} Loader;

Overload *library_find(const Library *library, const char *name) {
  const Index at = names_find(&library->names, name);
  return at == NO_INDEX ? NULL : library->functions.items[at];
}

static bool same_names(const Signature *a, const Signature *b) {
  size_t k = 0;
  while (a->names[k] && b->names[k] && strcmp(a->names[k], b->names[k]) == 0)
    k++;
  return !a->names[k] && !b->names[k];
}

static void add_overload(Loader *loader, Overload overload) {
  Arena *arena = loader->session->arena;
  Library *library = loader->library;
  Overload *added = COPY(arena, Overload, &overload, 1),
           *last = library_find(library, overload.name);
  if (!last) {
    names_set(arena, &library->names, overload.name, library->functions.count);
    PUSH(arena, library->functions, added);
    return;
  }
  for (;; last = last->next) {
    if (overload.by_user && overload.def && same_names(&last->signature, &overload.signature)) {
      report_error(loader->messages, overload.def->name->span,
                   "%s is already defined: give this def another name, or other argument names",
                   signature_text(arena, last->name, &last->signature));
      if (last->def) report_note(loader->messages, last->def->name->span, "the first is here");
      return;
    }
    if (!last->next) break;
  }
  last->next = added;
}

static const char *parameter_fault(const Def *def, size_t k) {
  const Argument *parameters = def->parameters.items;
  if (k == MAX_FORMALS) return "is one too many: a def takes up to 24 arguments";
  if (k > 0 && parameters[k - 1].value && !parameters[k].value)
    return "has no default, so it must come before those that have";
  for (size_t j = 0; j < k; j++)
    if (strcmp(parameters[j].name, parameters[k].name) == 0) return "is listed twice";
  return NULL;
}

static void add_def(Loader *loader, const Def *def, bool by_user) {
  Overload overload = {.name = def->name->text, .def = def, .by_user = by_user};
  for (size_t k = 0; k < def->parameters.count; k++) {
    const Argument *parameter = &def->parameters.items[k];
    const char *fault = parameter_fault(def, k);
    if (fault) {
      report_error(loader->messages, parameter->span, "`%s` %s", parameter->name, fault);
      return;
    }
    overload.signature.names[k] = parameter->name;
    if (!parameter->value) overload.signature.required = k + 1;
  }
  add_overload(loader, overload);
}

static bool is_loaded(const Loader *loader, const Source *source) {
  for (size_t i = 0; i < loader->programs.count; i++) {
    const Source *known = loader->programs.items[i]->source;
    if (known->length == source->length && memcmp(known->text, source->text, source->length) == 0)
      return true;
  }
  return false;
}

// A file is read once, so files may import each other.
static void import(Loader *loader, const Program *from, const Expr *name) {
  Session *session = loader->session;
  const char *beside[] = {from->source->path, session->beside[1]};
  const InputFile *file =
      inputs_read(session->inputs, name->text, beside, session->beside_count, name->span);
  const Source *source = file ? inputs_text(session->inputs, file) : NULL;
  if (!source || is_loaded(loader, source)) return;
  if (loader->programs.count > MAX_IMPORTS) {
    report_error(loader->messages, name->span, "a model may import up to %d files", MAX_IMPORTS);
    return;
  }
  const Program *program = parse_program(session->arena, loader->messages, source);
  if (!program) return;
  if (program->data.count + program->model.count > 0)
    report_error(loader->messages, name->span,
                 "%s has a `data` or `model` block, but an imported file may hold only defs",
                 name->text);
  PUSH(session->arena, loader->programs, program);
}

static void add_builtins(Loader *loader, const BuiltinList *builtins, bool distributions) {
  for (size_t i = 0; i < builtins->count; i++) {
    const Builtin *builtin = &builtins->items[i];
    if (builtin_is_distribution(builtin) != distributions) continue;
    const Overload overload = {builtin->name, builtin->signature, .builtin = builtin};
    if (builtin->internal)
      PUSH(loader->session->arena, loader->library->internals, overload);
    else
      add_overload(loader, overload);
  }
}

static void add_externs(Loader *loader) {
  BuiltinList bound = {0};
  for (size_t i = 0; i < loader->programs.count; i++)
    for (size_t k = 0; k < loader->programs.items[i]->externs.count; k++)
      extern_bind(loader->session->inputs, &loader->programs.items[i]->externs.items[k], &bound);
  for (const Builtin *next = bound.items; bound.count-- > 0; next++)
    add_overload(loader, (Overload){next->name, next->signature, next, .by_user = true});
}

// An extern hides whatever has its name, so that a later version's names cannot displace it.
// A distribution's own form comes next, so that a def can add to it but never change what its
// positions mean. Otherwise a user's def hides the language's function of that name.
Library *library_load(Session *session, const Program *program) {
  Arena *arena = session->arena;
  Loader loader = {session, session->inputs->messages, NEW(arena, Library, 1), {0}};
  const size_t errors = messages_error_count(loader.messages);
  const BuiltinList builtins = builtins_all(arena);
  PUSH(arena, loader.programs, program);
  for (size_t i = 0; i < loader.programs.count; i++)
    for (size_t k = 0; k < loader.programs.items[i]->imports.count; k++)
      import(&loader, loader.programs.items[i], loader.programs.items[i]->imports.items[k]);

  add_externs(&loader);
  add_builtins(&loader, &builtins, true);
  for (size_t i = 0; i < loader.programs.count; i++)
    for (size_t k = 0; k < loader.programs.items[i]->defs.count; k++)
      add_def(&loader, loader.programs.items[i]->defs.items[k], true);
  add_builtins(&loader, &builtins, false);
  for (size_t i = 0; i < standard_library_count; i++) {
    const Program *file = parse_program(arena, loader.messages, &standard_library[i]);
    for (size_t k = 0; file && k < file->defs.count; k++)
      add_def(&loader, file->defs.items[k], false);
  }
  return messages_error_count(loader.messages) == errors ? loader.library : NULL;
}
