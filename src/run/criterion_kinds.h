// The four criteria of a run, for code that treats them alike.
#ifndef TGM_RUN_CRITERION_KINDS_H
#define TGM_RUN_CRITERION_KINDS_H

#include "src/run/verdict.h"

typedef enum CriterionKind {
  CRITERION_DIC,
  CRITERION_WAIC,
  CRITERION_LPML,
  CRITERION_LOO,
  CRITERION_KINDS,
} CriterionKind;

typedef struct CriterionName {
  const char *key, *title; // for programs and for people
  bool higher_is_better;
} CriterionName;

extern const CriterionName criterion_names[CRITERION_KINDS];

Criterion criterion_of(const Criteria *criteria, CriterionKind kind);
const char *criterion_warning(const CriteriaDiagnostics *diagnostics, CriterionKind kind);

#endif
