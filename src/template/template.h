// The templates of `tgmc new`: each is an example, and a kind of model to draft for other data.
#ifndef TGM_TEMPLATE_TEMPLATE_H
#define TGM_TEMPLATE_TEMPLATE_H

#include "src/template/project.h"

// What a model needs to be told about each row.
typedef enum Needs {
  NEEDS_GROUP = 1 << 0,
  NEEDS_GRAPH = 1 << 1,
  NEEDS_TIME = 1 << 2,
  NEEDS_VARIABLE = 1 << 3,
  NEEDS_POSITION = 1 << 4,
} Needs;

typedef enum TemplateKind {
  TEMPLATE_REGRESSION,
  TEMPLATE_GROUPS,
  TEMPLATE_AREAS,
  TEMPLATE_COPULA,
  TEMPLATE_ZEROS,
  TEMPLATE_MULTIVARIATE,
  TEMPLATE_TIME_SERIES,
  TEMPLATE_SPACE_TIME,
  TEMPLATE_POINTS,
  TEMPLATE_EXAMPLES, // all of them, as they are
  TEMPLATE_COUNT,
} TemplateKind;

typedef struct Template {
  const char *name, *summary;
  const char *model, *data; // from examples/
  unsigned needs;
} Template;

extern const Template templates[TEMPLATE_COUNT];

// The template's own model and data.
Project template_example(Arena *arena, TemplateKind kind);

#endif
