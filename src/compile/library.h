// Everything that a model can call: the built-ins, the standard library and the user's defs.
#ifndef TGM_COMPILE_LIBRARY_H
#define TGM_COMPILE_LIBRARY_H

#include "src/builtins/builtin.h"
#include "src/syntax/tree.h"
#include "src/text/names.h"

// The files of stdlib/, which the build embeds.
extern const Source standard_library[];
extern const size_t standard_library_count;

// One form of a function. A call takes the first whose argument names fit.
typedef struct Overload {
  const char *name;
  Signature signature;
  const Builtin *builtin; // or else
  const Def *def;
  bool by_user;
  bool running;          // so that a def which calls its own name reaches another form
  struct Overload *next; // of the same name
} Overload;

typedef struct Library {
  LIST(Overload *) functions; // the first form of each
  NameTable names;
  LIST(Overload) internals; // built-ins that only the standard library can call
} Library;

// Follows the program's imports. On failure: errors, and NULL.
Library *library_load(Session *session, const Program *program);
Overload *library_find(const Library *library, const char *name); // or NULL

#endif
