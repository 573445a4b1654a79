// Writes a new project's files, each created exclusively once nothing is found in the way.
#include "src/template/project.h"

#include "os/files.h"
#include "src/text/text_list.h"

#include <errno.h>
#include <string.h>

void project_add_text(Arena *arena, Project *project, const char *name, const char *text) {
  PUSH(arena, project->files, {.name = name, .bytes = {(const unsigned char *)text, strlen(text)}});
}

static bool is_there_already(const Folder *folder, const ProjectFile *file) {
  if (!file->is_users) return false;
  const Bytes found = folder_read(folder, file->name);
  return found.data && found.size == file->bytes.size &&
         memcmp(found.data, file->bytes.data, found.size) == 0;
}

static void make_parents(Arena *arena, const char *path, TextList *made) {
  const size_t length = (size_t)(os_path_base(path) - path);
  if (length < 2) return;
  const char *parent = arena_text(arena, path, length - 1);
  make_parents(arena, parent, made);
  if (!os_make_directory(parent)) PUSH(arena, *made, parent);
}

static bool create(const Folder *folder, const ProjectFile *file, TextList *made) {
  const char *path = folder_path(folder, file->name);
  make_parents(folder->arena, path, made);
  FILE *stream = os_open_stream(path, "wx");
  if (stream) {
    PUSH(folder->arena, *made, path);
    const bool whole = fwrite(file->bytes.data, 1, file->bytes.size, stream) == file->bytes.size;
    if (fclose(stream) == 0 && whole) return true;
  }
  report_error(folder->messages, span_in_file(path, 0),
               "cannot write this: %s; choose another folder", strerror(errno));
  return false;
}

bool project_write(const Folder *folder, const Project *project) {
  LIST(const ProjectFile *) needed = {0};
  TextList in_the_way = {0}, made = {0};
  for (size_t i = 0; i < project->files.count; i++) {
    const ProjectFile *file = &project->files.items[i];
    if (is_there_already(folder, file)) continue;
    PUSH(folder->arena, needed, file);
    if (os_name_is_taken(folder_path(folder, file->name)))
      PUSH(folder->arena, in_the_way, file->name);
  }
  if (in_the_way.count > 0) {
    report_error(folder->messages, (Span){0},
                 "`%s` already has %s, and `tgmc new` never replaces a file; choose another folder",
                 folder->path, text_list_join(folder->arena, in_the_way));
    return false;
  }
  for (size_t i = 0; i < needed.count; i++) {
    if (create(folder, needed.items[i], &made)) continue;
    for (size_t k = made.count; k-- > 0;)
      if (os_remove_file(made.items[k])) (void)os_remove_directory(made.items[k]);
    return false;
  }
  return true;
}
