// Tells which of a workbook's number formats show dates (ECMA-376 part 1, 18.8.30 and 18.8.31).
#include "src/data/workbook.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct StyleParser {
  Arena *arena;
  NumberFormats custom, *styles;
  bool in_cell_styles;
} StyleParser;

// 27 to 58 are Chinese, Japanese and Korean, and 71 to 81 Thai.
static ShownAs built_in_format(long id) {
  static const struct {
    long first, last;
    ShownAs shown;
  } ranges[] = {{14, 16, SHOWN_AS_DAY},    {17, 17, SHOWN_AS_MONTH},  {18, 21, SHOWN_AS_TIME},
                {22, 22, SHOWN_AS_DAY},    {27, 27, SHOWN_BY_LOCALE}, {28, 31, SHOWN_AS_DAY},
                {32, 33, SHOWN_AS_TIME},   {34, 36, SHOWN_BY_LOCALE}, {45, 47, SHOWN_AS_TIME},
                {50, 50, SHOWN_BY_LOCALE}, {51, 51, SHOWN_AS_DAY},    {52, 53, SHOWN_BY_LOCALE},
                {54, 54, SHOWN_AS_DAY},    {55, 57, SHOWN_BY_LOCALE}, {58, 58, SHOWN_AS_DAY},
                {71, 73, SHOWN_AS_DAY},    {74, 74, SHOWN_AS_MONTH},  {75, 76, SHOWN_AS_TIME},
                {77, 77, SHOWN_AS_DAY},    {78, 80, SHOWN_AS_TIME},   {81, 81, SHOWN_AS_DAY}};
  for (size_t k = 0; k < COUNT_OF(ranges); k++)
    if (id >= ranges[k].first && id <= ranges[k].last) return ranges[k].shown;
  return SHOWN_AS_NUMBER;
}

// Letters count outside quotes, brackets and escapes. Beside hours or seconds, m is minutes.
static ShownAs shown_by_code(const char *code) {
  bool day = false, month = false, year = false, time = false;
  for (const char *at = code; at && *at; at = at ? at + 1 : NULL) {
    const int letter = tolower((unsigned char)*at);
    if (*at == '[')
      time |= at[1] && strchr("hms", tolower((unsigned char)at[1])) && strchr("hmsHMS]", at[2]);
    if (*at == '"' || *at == '[') {
      at = strchr(at + 1, *at == '[' ? ']' : '"');
    } else if (strchr("\\_*", *at) && at[1]) {
      at++;
    } else {
      day |= letter == 'd';
      month |= letter == 'm';
      year |= letter == 'y';
      time |= letter == 'h' || letter == 's';
    }
  }
  if (day || (year && time)) return SHOWN_AS_DAY;
  if (time) return SHOWN_AS_TIME;
  return month ? SHOWN_AS_MONTH : year ? SHOWN_AS_YEAR : SHOWN_AS_NUMBER;
}

static NumberFormat custom_format(long id, const char *code) {
  const size_t zeros = strspn(code, "0");
  return (NumberFormat){id, shown_by_code(code), !code[zeros] && zeros < 20 ? (int)zeros : 0};
}

static void open_in_styles(void *context, const char *name, const char **attributes) {
  StyleParser *parser = context;
  const long id = strtol(xml_attribute(attributes, "numFmtId"), NULL, 10);
  if (strcmp(name, "cellXfs") == 0) parser->in_cell_styles = true;
  if (strcmp(name, "cellStyleXfs") == 0) parser->in_cell_styles = false;
  if (strcmp(name, "numFmt") == 0)
    PUSH(parser->arena, parser->custom, custom_format(id, xml_attribute(attributes, "formatCode")));
  if (strcmp(name, "xf") != 0 || !parser->in_cell_styles) return;
  NumberFormat style = {.id = id, .shown = built_in_format(id)};
  for (size_t i = 0; i < parser->custom.count; i++)
    if (parser->custom.items[i].id == id) style = parser->custom.items[i];
  PUSH(parser->arena, *parser->styles, style);
}

bool workbook_read_styles(Inputs *inputs, Arena *arena, const InputFile *file, const char *part,
                          NumberFormats *styles) {
  StyleParser parser = {.arena = arena, .styles = styles};
  const XmlReader reader = {.open = open_in_styles, .context = &parser};
  return workbook_read_part(inputs, file, part, reader, false);
}
