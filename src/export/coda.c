// Writes CODA files, as BUGS and JAGS do: a chain's file holds one parameter after another, and the
// index gives the lines of each.
#include "src/export/export.h"

#include "src/run/decimal.h"
#include "src/text/escape.h"

#include <string.h>

// R's read.table splits at spaces, and gives a meaning to quotes and to `#`.
static void write_name(FILE *stream, const char *name) {
  const bool quoted = strpbrk(name, " '\"#");
  if (quoted) (void)fputc('"', stream);
  for (; *name; name++) {
    if (*name == '"') (void)fputc('\\', stream);
    (void)fputc(*name, stream);
  }
  if (quoted) (void)fputc('"', stream);
}

static void write_index(const Export *export, FILE *stream) {
  size_t line = 0;
  for (size_t s = 0; s < export->series.count; s++)
    for (size_t i = 0; i < export->series.items[s]->count; i++, line += export->draws.length) {
      Arena *scratch = arena_child(export->folder.arena);
      const char *name = series_element_name(scratch, export->series.items[s], i);
      write_name(stream, escape_printable(scratch, name));
      (void)fprintf(stream, " %zu %zu\n", line + 1, line + export->draws.length);
      arena_free(scratch);
    }
}

static void write_columns(const Export *export, const double *values, size_t count, FILE *stream) {
  for (size_t i = 0; i < count; i++) {
    char text[DECIMAL_SIZE + 1];
    *write_decimal(text, values[i], EXACT_DIGITS) = '\0';
    const size_t sweep = export->warmup + (i % export->draws.length + 1) * export->thin;
    (void)fprintf(stream, "%zu %s\n", sweep, text);
  }
}

static int write_chain(const Export *export, size_t chain, FILE *stream) {
  const size_t length = export->draws.length, batch = EXPORT_BATCH / length + 1;
  Arena *scratch = arena_child(export->folder.arena);
  double *values = NEW(scratch, double, (batch * length));
  int error = 0;
  for (size_t s = 0; s < export->series.count; s++) {
    const Series *series = export->series.items[s];
    for (size_t first = 0; first < series->count && !error; first += batch) {
      const size_t columns = series->count - first < batch ? series->count - first : batch;
      const Window window = {chain * length, length, series->column[export->set] + first, columns};
      error = draw_reader_read(export->reader, window, values, 1, length);
      write_columns(export, values, columns * length, stream);
    }
  }
  arena_free(scratch);
  return error;
}

const Format coda_format = {"coda", "CODAchain", ".txt", "CODAindex.txt", write_index, write_chain};
