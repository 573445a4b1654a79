// Hands a data file to the reader of its format.
#include "src/data/table.h"

#include "src/data/columns.h"
#include "src/data/gis/spatial_file.h"
#include "src/data/limits.h"
#include "src/data/statistics.h"
#include "src/data/table_schema.h"

#include <string.h>
#include <strings.h>

// Spares the decoding of a huge file. A zero byte marks one that is compressed or in UTF-16.
static bool has_too_many_lines(const InputFile *file) {
  if (file->size <= MAX_ROWS || memchr(file->bytes, 0, 1024)) return false;
  return count_byte((const char *)file->bytes, file->size, '\n') > MAX_ROWS;
}

static bool read_grid(Inputs *inputs, const InputFile *file, TextGrid *grid) {
  if (is_workbook(file)) return grid_from_workbook(inputs, file, grid);
  if (has_too_many_lines(file)) {
    grid_report_too_large(inputs->messages, span_in_file(file->path, 0));
    return false;
  }
  // The cells are copied out of the decoded text, so that need last no longer than the grid.
  const Source *source =
      inputs_text(&(Inputs){.arena = grid->arena, .messages = inputs->messages}, file);
  if (!source) return false;
  const char *start = source->text + strspn(source->text, " \t\n");
  const bool is_json =
      *start == '{' || (*start == '[' && start[1 + strspn(start + 1, " \t\n")] == '{');
  if (!is_json && strncmp(start, "<!", 2) != 0 && strncmp(start, "<?", 2) != 0 &&
      strncasecmp(start, "<html", 5) != 0 && strncasecmp(start, "<table", 6) != 0)
    return grid_from_text(inputs, source, grid);
  report_error(inputs->messages, span_in_file(file->path, 0),
               "this file is %s, not a table; save the data as CSV",
               is_json ? "JSON" : "a web page or XML");
  return false;
}

static const Table *read_untyped(Inputs *inputs, const InputFile *file) {
  TextGrid grid = {.arena = arena_child(inputs->arena), .path = file->path};
  RawTable raw = {.arena = inputs->arena, .messages = inputs->messages, .path = file->path};
  const bool laid_out = read_grid(inputs, file, &grid) && raw_table_lay_out(&raw, &grid);
  arena_free(grid.arena);
  if (!laid_out || !columns_interpret(&raw) || !check_summary_rows(&raw)) return NULL;
  const Table table = {file->path, raw.row_count, raw.column_count, raw.columns, raw.line};
  return COPY(inputs->arena, Table, &table, 1);
}

// The file itself, or that in a zip archive which is named or is alone there. NULL after an error.
static const InputFile *unzipped(Inputs *inputs, const InputFile *file) {
  if (!is_zip(file)) return file;
  const ZipMembers members = zip_members(inputs->arena, file);
  const char *wanted = inputs_sheet(file->name);
  for (size_t i = 0; i < members.count; i++) {
    const char *name = members.items[i];
    if (wanted ? strcasecmp(name, wanted) == 0 : members.count == 1)
      return zip_extract(inputs, file, name);
  }
  return file;
}

const Table *table_read(Inputs *inputs, const InputFile *file) {
  if (inputs->in_memory && strcmp(inputs->in_memory->path, file->path) == 0)
    return inputs->in_memory;
  // A zipped shapefile is several members that make one table.
  if (!file_is_spatial(inputs->arena, file) && !(file = unzipped(inputs, file))) return NULL;
  if (file_is_spatial(inputs->arena, file)) return spatial_table_read(inputs, file);
  if (file_has_table_schema(file)) return schema_table_read(inputs, file);
  return is_statistics_file(file) ? statistics_table_read(inputs, file)
                                  : read_untyped(inputs, file);
}
