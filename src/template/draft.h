// A template's kind of model, drafted for the user's own data.
#ifndef TGM_TEMPLATE_DRAFT_H
#define TGM_TEMPLATE_DRAFT_H

#include "src/template/roles.h"
#include "src/template/template.h"

typedef struct DraftRequest {
  TemplateKind kind;
  const char *data, *graph;      // `graph` may be NULL: it is then looked for beside the data
  const char *named[ROLE_COUNT]; // columns that the user chose, or NULL
} DraftRequest;

// The model, and copies of the files that it reads. Each guess is told in a note.
// On failure: an error, and false.
bool draft_project(Inputs *inputs, const DraftRequest *request, Project *project);

#endif
