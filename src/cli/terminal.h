// What differs when a person is watching: colour and progress.
#ifndef TGM_CLI_TERMINAL_H
#define TGM_CLI_TERMINAL_H

#include "src/run/sampling.h"

typedef enum TextStyle {
  STYLE_NONE,
  STYLE_HEADING,
  STYLE_GOOD,
  STYLE_WARNING,
  STYLE_BAD
} TextStyle;

// Escapes any control characters. In colour only on a terminal, and never with NO_COLOR set.
void print_styled(FILE *stream, TextStyle style, const char *text);

// A line of standard output.
void print_heading(const char *text);

// Breaks the text into lines on standard output. Later lines are indented as far as `lead` is long.
void print_wrapped(Arena *arena, const char *lead, const char *text);

// On standard error: a bar on a terminal, and otherwise a line now and then.
void progress_show(Progress progress);
// The same, for work whose end is unknown.
void progress_say(const char *text, double seconds);
void progress_clear(void);

// In seconds, minutes or hours, as suits it.
typedef struct Duration {
  double count;
  const char *unit;
} Duration;
Duration duration_of(double seconds);

#endif
