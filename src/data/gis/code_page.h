// The encoding of a .dbf's text.
#ifndef TGM_DATA_GIS_CODE_PAGE_H
#define TGM_DATA_GIS_CODE_PAGE_H

#include "src/data/gis/map.h"

// Turns the fields' names and values from the file's bytes into UTF-8. `language_driver` is the
// byte of the header that stands for a code page. On failure: an error, and false.
bool decode_fields(const GisFile *source, unsigned char language_driver, Features *features);

#endif
