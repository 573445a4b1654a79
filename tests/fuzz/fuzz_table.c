// Tables: delimited text in any encoding, gzip, workbooks, and the files of Stata, SPSS and SAS.
// Few changes to a zip archive get past its checksums, so an input that starts with a form feed is
// packed into one: it holds the parts of a workbook, each after a form feed.
#include "src/data/table.h"
#include "tests/fuzz/harness.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

typedef LIST(unsigned char) Buffer;

static void put_bytes(Arena *arena, Buffer *buffer, const unsigned char *bytes, size_t size) {
  for (size_t i = 0; i < size; i++)
    PUSH(arena, *buffer, bytes[i]);
}

// Little-endian, and padded with zeros to `size` bytes.
static void put(Arena *arena, Buffer *buffer, size_t value, size_t size) {
  for (; size > 0; size--, value >>= 8)
    PUSH(arena, *buffer, (unsigned char)value);
}

// What a part's own header and its entry in the directory share.
static void put_description(Arena *arena, Buffer *buffer, const InputFile *part) {
  put(arena, buffer, 10, 10); // the version; no flags, compression or date
  put(arena, buffer, crc32_z(0, part->bytes, part->size), 4);
  put(arena, buffer, part->size, 4);
  put(arena, buffer, part->size, 4);
  put(arena, buffer, strlen(part->name), 4);
}

static const InputFile *as_workbook(Arena *arena, InputFile rest) {
  static const char *const names[] = {"xl/workbook.xml", "xl/_rels/workbook.xml.rels",
                                      "xl/styles.xml",   "xl/sharedStrings.xml",
                                      "xl/a.xml",        "_rels/.rels"};
  Buffer zip = {0}, directory = {0};
  (void)fuzz_take_part(&rest, "");
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    InputFile part = fuzz_take_part(&rest, names[i]);
    if (part.size == 0) part.name = "absent";
    put(arena, &directory, 0x02014b50, 6);
    put_description(arena, &directory, &part);
    put(arena, &directory, 0, 10);
    put(arena, &directory, zip.count, 4);
    put_bytes(arena, &directory, (const unsigned char *)part.name, strlen(part.name));
    put(arena, &zip, 0x04034b50, 4);
    put_description(arena, &zip, &part);
    put_bytes(arena, &zip, (const unsigned char *)part.name, strlen(part.name));
    put_bytes(arena, &zip, part.bytes, part.size);
  }
  const size_t start = zip.count;
  put_bytes(arena, &zip, directory.items, directory.count);
  put(arena, &zip, 0x06054b50, 8);
  put(arena, &zip, COUNT_OF(names), 2);
  put(arena, &zip, COUNT_OF(names), 2);
  put(arena, &zip, directory.count, 4);
  put(arena, &zip, start, 6);
  const InputFile book = {"book.xlsx", "book.xlsx", zip.items, zip.count};
  return COPY(arena, InputFile, &book, 1);
}

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  if (file->size > 0 && file->bytes[0] == '\f') file = as_workbook(inputs->arena, *file);
  const Table *table = table_read(inputs, file);
  for (size_t j = 0; table && j < table->column_count; j++) {
    const Column *column = &table->columns[j];
    if (column->stray_row != SIZE_MAX && !column->text[column->stray_row]) abort();
    size_t count = table->row_count;
    (void)column_ordered_labels(inputs->arena, column, &count);
    (void)column_read_bounds(column, table->row_count, NEW(inputs->arena, double, table->row_count),
                             NEW(inputs->arena, CellBound, table->row_count));
    for (size_t row = 0; column->number && row < table->row_count; row++)
      if (column->text[row] ? !isfinite(column->number[row]) : !isnan(column->number[row])) abort();
  }
  return table;
}
