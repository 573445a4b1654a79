// Compares a table with its spelling in one line.
#ifndef TGM_TESTS_TABLES_H
#define TGM_TESTS_TABLES_H

#include "src/data/table.h"
#include "tests/support/files.h"

// `expected` has each column as name=cell|cell, with a cell's number after # where that differs
// from its text, text in brackets, ! before a stray cell, and a factor's levels at the end, as in
// (a<b). It is NULL if the file must have been refused. `said` is as for assert_said, and may be in
// a column's note.
void assert_table(const Inputs *inputs, const Table *table, const char *expected, const char *said);

#endif
