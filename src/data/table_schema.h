// Tables in JSON whose columns' types are stated by a Table Schema, as pandas and our R package
// write them.
#ifndef TGM_DATA_TABLE_SCHEMA_H
#define TGM_DATA_TABLE_SCHEMA_H

#include "src/data/table.h"

bool file_has_table_schema(const InputFile *file);

// On failure: an error, and NULL.
const Table *schema_table_read(Inputs *inputs, const InputFile *file);

#endif
