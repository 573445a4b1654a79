// The registry of templates, and the example files that go with each.
#include "src/template/template.h"

#include "src/template/examples.h"

#include <string.h>

#define CAROLINA "north_carolina/"

const Template templates[TEMPLATE_COUNT] = {
    [TEMPLATE_REGRESSION] = {"regression", "covariates, and no random effects",
                             CAROLINA "regression.tgm", CAROLINA "counties.csv", 0},
    [TEMPLATE_GROUPS] = {"groups", "an independent effect for each group", CAROLINA "pooled.tgm",
                         CAROLINA "counties.csv", NEEDS_GROUP},
    [TEMPLATE_AREAS] = {"areas", "a disease map: neighbouring areas are alike (BYM2)",
                        CAROLINA "bym2.tgm", CAROLINA "counties.csv", NEEDS_GROUP | NEEDS_GRAPH},
    [TEMPLATE_COPULA] = {"copula", "a field of areas with gamma margins",
                         CAROLINA "gamma_field.tgm", CAROLINA "counties.csv",
                         NEEDS_GROUP | NEEDS_GRAPH},
    [TEMPLATE_ZEROS] = {"zeros", "amounts that are often exactly zero", "trawl/lol_regional.tgm",
                        "trawl/simulated/tows.csv", 0},
    [TEMPLATE_MULTIVARIATE] = {"multivariate", "several correlated maps of the same areas",
                               CAROLINA "mcar.tgm", CAROLINA "periods.csv",
                               NEEDS_GROUP | NEEDS_GRAPH | NEEDS_VARIABLE},
    [TEMPLATE_TIME_SERIES] = {"time_series", "nearby times are alike", "time_series/ar1.tgm",
                              "time_series/nests.csv", NEEDS_TIME},
    [TEMPLATE_SPACE_TIME] = {"space_time", "areas that are followed over time",
                             "space_time/persistent.tgm", "space_time/districts.csv",
                             NEEDS_GROUP | NEEDS_GRAPH | NEEDS_TIME},
    [TEMPLATE_POINTS] = {"points", "kriging: nearby places are alike", "soil/kriging.tgm",
                         "soil/samples.csv", NEEDS_POSITION},
    [TEMPLATE_EXAMPLES] = {"examples", "every example, as the lessons use them", NULL, NULL, 0},
};

static const char *const carolina_map[] = {"neighbours.csv", "counties.shp", "counties.shx",
                                           "counties.dbf"};

static const char carolina_credit[] =
    "The data are sudden infant deaths in the counties of North Carolina. They and the map are\n"
    "from the R package spData (CC0), by Roger Bivand, Jakub Nowosad and Robin Lovelace.\n";
static const char simulated_credit[] =
    "The data are simulated. `tgmc new examples DIR` says how.\n";

static void add_example(Arena *arena, Project *project, const char *name, const char *path) {
  for (size_t i = 0; i < example_file_count; i++)
    if (strcmp(example_files[i].path, path) == 0)
      PUSH(arena, project->files, {.name = name, .bytes = example_files[i].bytes});
}

Project template_example(Arena *arena, TemplateKind kind) {
  Project project = {0};
  if (kind == TEMPLATE_EXAMPLES) {
    for (size_t i = 0; i < example_file_count; i++)
      PUSH(arena, project.files, {.name = example_files[i].path, .bytes = example_files[i].bytes});
    return project;
  }
  const Template *chosen = &templates[kind];
  project.data = "data.csv";
  add_example(arena, &project, MODEL_FILE, chosen->model);
  add_example(arena, &project, project.data, chosen->data);
  const bool in_carolina = strncmp(chosen->data, CAROLINA, strlen(CAROLINA)) == 0;
  if (in_carolina && chosen->needs & NEEDS_GRAPH) {
    for (size_t i = 0; i < COUNT_OF(carolina_map); i++)
      add_example(arena, &project, carolina_map[i],
                  arena_format(arena, CAROLINA "%s", carolina_map[i]));
    project.map = "counties.shp";
  }
  project_add_text(arena, &project, "SOURCE.txt", in_carolina ? carolina_credit : simulated_credit);
  return project;
}
