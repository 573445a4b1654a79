// Opens and closes an output file. It is written in place, so that it may be a pipe or a device.
#include "src/cli/named_file.h"

#include "os/files.h"

#include <errno.h>
#include <string.h>

static bool is_an_input(const Inputs *inputs, const char *path) {
  for (size_t i = 0; i < inputs->files.count; i++)
    if (os_same_file(inputs->files.items[i]->path, path)) return true;
  return false;
}

static bool refuse_to_write(const NamedFile *file) {
  report_error(file->inputs->messages, (Span){0}, "cannot write `%s`: %s; give %s another name",
               file->path, strerror(errno), file->option);
  return false;
}

bool named_file_open(NamedFile *file) {
  Messages *messages = file->inputs->messages;
  if (is_an_input(file->inputs, file->path)) {
    report_error(messages, (Span){0}, "`%s` is being read; give %s another name", file->path,
                 file->option);
    return false;
  }
  file->stream = os_open_stream(file->path, file->force ? "w" : "wx");
  if (file->stream) return true;
  if (errno != EEXIST) return refuse_to_write(file);
  report_error(messages, (Span){0}, "`%s` exists; choose another name, or add --force", file->path);
  return false;
}

bool named_file_close(NamedFile *file) {
  const bool written = !ferror(file->stream);
  if (fclose(file->stream) == 0 && written) return true;
  (void)refuse_to_write(file);
  if (!file->force) (void)os_remove_file(file->path); // half of it would pass for the whole
  return false;
}
