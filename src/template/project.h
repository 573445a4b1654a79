// The files that `tgmc new` is to write, and their writing, which never replaces a file.
#ifndef TGM_TEMPLATE_PROJECT_H
#define TGM_TEMPLATE_PROJECT_H

#include "src/store/files.h"

#define MODEL_FILE "model.tgm"

typedef struct ProjectFile {
  const char *name; // within the folder; it may have folders of its own
  Bytes bytes;
  bool is_users; // a copy of the user's file, which may be in the folder already
} ProjectFile;

typedef struct Project {
  LIST(ProjectFile) files;
  const char *data; // as `tgmc run` is to be given it; NULL if there is no single model
  const char *map;  // polygons that the model does not read itself, or NULL
} Project;

void project_add_text(Arena *arena, Project *project, const char *name, const char *text);

// Writes every file, or reports an error and leaves none.
bool project_write(const Folder *folder, const Project *project);

#endif
