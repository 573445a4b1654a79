// Writes ANSI escapes, if the stream is a terminal.
#include "src/cli/terminal.h"

#include "os/process.h"
#include "src/text/escape.h"
#include "src/text/utf8.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_WIDTH = 100, BAR_WIDTH = 20 };

// In a log, lines of progress come after these many seconds and then at intervals that double.
enum { FIRST_LOG_LINE = 5, LONGEST_SILENCE = 300 };
static atomic_long next_log_line = FIRST_LOG_LINE;

void print_styled(FILE *stream, TextStyle style, const char *text) {
  static const char *const codes[] = {"", "\033[1m", "\033[1;32m", "\033[33m", "\033[1;31m"};
  const char *refusal = getenv("NO_COLOR");
  const bool coloured = style != STYLE_NONE && !(refusal && *refusal) && os_is_terminal(stream);
  if (coloured) (void)fputs(codes[style], stream);
  write_printable(stream, text);
  if (coloured) (void)fputs("\033[0m", stream);
}

void print_heading(const char *text) {
  print_styled(stdout, STYLE_HEADING, text);
  putchar('\n');
}

void print_wrapped(Arena *arena, const char *lead, const char *text) {
  const size_t indent = strlen(lead);
  size_t column = indent;
  (void)fputs(lead, stdout);
  for (const char *word = escape_printable(arena, text); *word; word += strspn(word, " ")) {
    const size_t length = strcspn(word, " "), width = utf8_count(word, length);
    if (column > indent && column + 1 + width > LINE_WIDTH) {
      printf("\n%*s", (int)indent, "");
      column = indent;
    }
    printf("%s%.*s", column > indent ? " " : "", (int)length, word);
    column += width + (column > indent);
    word += length;
  }
  putchar('\n');
}

static bool is_time_to_log(double seconds) {
  const long whole = (long)seconds;
  if (whole < next_log_line) return false;
  next_log_line = whole + (whole < LONGEST_SILENCE ? whole : LONGEST_SILENCE);
  return true;
}

void progress_say(const char *text, double seconds) {
  if (os_is_terminal(stderr))
    (void)fprintf(stderr, "\r%s\033[K", text);
  else if (is_time_to_log(seconds))
    (void)fprintf(stderr, "%s.\n", text);
}

static void show_bar(Progress progress, const char *outlook) {
  char bar[BAR_WIDTH + 1] = {0};
  for (int i = 0; i < BAR_WIDTH; i++)
    bar[i] = i + 1 <= progress.share * BAR_WIDTH ? '#' : '.';
  (void)fprintf(stderr, "\rSampling [%s] %s\033[K", bar, outlook);
}

void progress_show(Progress progress) {
  if (!(progress.share > 0)) return;
  const Duration left = duration_of(ceil(progress.seconds * (1 - progress.share) / progress.share));
  char outlook[LINE_WIDTH];
  if (progress.draws == 0)
    (void)snprintf(outlook, sizeof outlook, "%3.0f%% of the search for modes, at most %.0f %s left",
                   floor(100 * progress.share), left.count, left.unit);
  else
    (void)snprintf(outlook, sizeof outlook, "%3.0f%% of %zu draws a chain, about %.0f %s left",
                   floor(100 * progress.share), progress.draws, left.count, left.unit);
  if (os_is_terminal(stderr))
    show_bar(progress, outlook);
  else if (is_time_to_log(progress.seconds))
    (void)fprintf(stderr, "Sampling: %s.\n", outlook + strspn(outlook, " "));
}

void progress_clear(void) {
  if (os_is_terminal(stderr)) (void)fputs("\r\033[K", stderr);
}

Duration duration_of(double seconds) {
  if (seconds > 7200) return (Duration){seconds / 3600, "h"};
  return seconds > 120 ? (Duration){seconds / 60, "min"} : (Duration){seconds, "s"};
}
