// The parts of an .xlsx workbook (ECMA-376) that are needed to read one sheet's cells.
#ifndef TGM_DATA_WORKBOOK_H
#define TGM_DATA_WORKBOOK_H

#include "src/data/zip.h"

// The names of the parts in the archive, and the settings that bear on the cells.
typedef struct Workbook {
  const char *sheet, *styles, *strings;
  bool counts_from_1904;
  bool awaits_calculation; // its writer left the formulas for the spreadsheet to calculate
} Workbook;

// Finds the sheet that the file's name asks for, or else the first that is visible. On failure: an
// error, and false.
bool workbook_open(Inputs *inputs, Arena *arena, const InputFile *file, Workbook *book);

// On failure: an error, unless the reader stopped, and false. An optional part may be absent.
bool workbook_read_part(Inputs *inputs, const InputFile *file, const char *part, XmlReader reader,
                        bool required);

// What a number format shows of a number. Dates are listed from the coarsest.
typedef enum ShownAs {
  SHOWN_AS_NUMBER,
  SHOWN_AS_TIME,
  SHOWN_AS_YEAR,
  SHOWN_AS_MONTH,
  SHOWN_AS_DAY,
  SHOWN_BY_LOCALE // a built-in format that is a time, a month or a day, by the user's language
} ShownAs;

typedef struct NumberFormat {
  long id;
  ShownAs shown;
  int padding; // 5 for "00000"
} NumberFormat;

typedef LIST(NumberFormat) NumberFormats;

// The format of each style, by the position that a cell's `s` gives.
bool workbook_read_styles(Inputs *inputs, Arena *arena, const InputFile *file, const char *part,
                          NumberFormats *styles);

#endif
