// Steps through UTF-8 text a character at a time.
#ifndef TGM_TEXT_UTF8_H
#define TGM_TEXT_UTF8_H

#include <stddef.h>
#include <stdint.h>

// Decodes the first of `length` (at least 1) bytes' characters, and returns its size; 0 if it is
// malformed.
size_t utf8_decode(const char *text, size_t length, uint32_t *code);

size_t utf8_count(const char *text, size_t length);

// Moves past a character, unless the text has ended, and returns it in lower case. It knows the
// letters of European languages, whatever the locale.
uint32_t utf8_take_lower(const char **text);

#endif
