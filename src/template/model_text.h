// Writes the text of a first model for a user's columns.
#ifndef TGM_TEMPLATE_MODEL_TEXT_H
#define TGM_TEMPLATE_MODEL_TEXT_H

#include "src/template/roles.h"
#include "src/template/template.h"

// `graph_file` is NULL unless the template needs one. On failure: an error, and NULL.
const char *write_model_text(Inputs *inputs, TemplateKind kind, const Roles *roles,
                             const char *graph_file);

#endif
