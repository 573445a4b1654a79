// Says that a feature needs a library which this build left out.
#include "src/text/optional.h"

#include <string.h>

bool require_library(Messages *messages, Span span, const char *library, const char *task) {
  if (!strstr(libraries_left_out, library)) return true;
  report_error(messages, span, "this tgmc was built without the library %s, so it cannot %s",
               library, task);
  report_note(messages, (Span){0}, "use a build that has it: see docs/how-to/installing.md");
  return false;
}
