// UTF-8 as RFC 3629 has it: no overlong forms and no surrogates.
#include "src/text/utf8.h"

#include <stdbool.h>
#include <string.h>

static bool continues(char byte) {
  return ((unsigned char)byte & 0xC0) == 0x80;
}

size_t utf8_decode(const char *text, size_t length, uint32_t *code) {
  static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char lead = (unsigned char)text[0];
  *code = lead;
  if (lead < 0x80) return 1;
  const size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC0 || lead > 0xF4 || size > length) return 0;
  uint32_t value = lead & (0x7FU >> size);
  for (size_t i = 1; i < size; i++) {
    if (!continues(text[i])) return 0;
    value = value << 6 | ((unsigned char)text[i] & 0x3FU);
  }
  if (value < smallest[size] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000)) return 0;
  *code = value;
  return size;
}

size_t utf8_count(const char *text, size_t length) {
  size_t count = 0;
  for (size_t i = 0; i < length; i++)
    count += !continues(text[i]);
  return count;
}

static uint32_t lower_case(uint32_t code) {
  // Capitals, every `step`th from the first to the last, and how far on their small letters are.
  static const struct {
    uint32_t first, last, step, shift;
  } capitals[] = {{'A', 'Z', 1, 32},     {0xC0, 0xD6, 1, 32},   {0xD8, 0xDE, 1, 32},
                  {0x100, 0x12E, 2, 1},  {0x132, 0x136, 2, 1},  {0x139, 0x147, 2, 1},
                  {0x14A, 0x176, 2, 1},  {0x179, 0x17D, 2, 1},  {0x218, 0x21A, 2, 1},
                  {0x391, 0x3A9, 1, 32}, {0x400, 0x40F, 1, 80}, {0x410, 0x42F, 1, 32}};
  for (size_t k = 0; k < sizeof capitals / sizeof *capitals && code >= capitals[k].first; k++)
    if (code <= capitals[k].last && (code - capitals[k].first) % capitals[k].step == 0)
      return code + capitals[k].shift;
  return code;
}

uint32_t utf8_take_lower(const char **text) {
  uint32_t code = (unsigned char)**text;
  const size_t size = code < 0x80 ? 0 : utf8_decode(*text, strnlen(*text, 4), &code);
  *text += size ? size : **text != '\0';
  return lower_case(code);
}
