// `tgmc report`: writes a web page about a run or a fit, or one that compares several.
#include "src/cli/options.h"
#include "src/cli/prepare.h"
#include "src/report/report.h"
#include "src/text/escape.h"
#include "src/text/number.h"

#include <string.h>

enum { MAP, ID, GRID, NODE, THRESHOLD, SVG, THREADS };

static const Option options[] = {
    [MAP] = {"--map", OPTION_TEXT, "FILE",
             .help = "draw on these polygons: a GeoPackage, a shapefile or GeoJSON"},
    [ID] = {"--id", OPTION_TEXT, "FIELD", .help = "the field of --map that holds the areas' ids"},
    [GRID] = {"--grid", OPTION_TEXT, "FILE", .help = "also map the predictions for these rows"},
    [NODE] = {"--node", OPTION_LIST, "A,B", .help = "the nodes to map"},
    [THRESHOLD] = {"--threshold", OPTION_LIST, "[NODE=]X",
                   .help = "map the probability of exceeding X"},
    [SVG] = {"--svg", OPTION_TEXT, "DIR", .help = "also save each figure there, as a file"},
    [THREADS] = THREADS_OPTION,
};

// One to an option, so that a decimal comma is refused rather than taken for two.
static ExitStatus read_thresholds(const Invocation *invocation, ReportRequest *request) {
  const OptionValue *given = &invocation->options[THRESHOLD];
  for (size_t k = 0; k < given->list.count; k++) {
    const char *text = given->list.items[k], *equals = strrchr(text, '=');
    Threshold threshold = {0};
    if (equals) threshold.node = text_trimmed(invocation->arena, text, (size_t)(equals - text));
    if (!number_parse(equals ? equals + 1 : text, &threshold.value))
      return usage_error(invocation, "--threshold takes a number, as in 1.5 or risk=1.5; not `%s`",
                         text);
    PUSH(invocation->arena, request->thresholds, threshold);
  }
  return EXIT_DONE;
}

static ExitStatus report(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  if (given[ID].given && !given[MAP].given)
    return usage_error(invocation, "--id needs --map, the file whose field it names");
  ReportRequest request = {.paths = invocation->operands.items,
                           .count = invocation->operands.count,
                           .map = given[MAP].text,
                           .id_field = given[ID].text,
                           .grid = given[GRID].text,
                           .nodes = option_items(invocation->arena, &given[NODE]),
                           .figure_folder = given[SVG].text,
                           .threads = thread_count(&given[THREADS])};
  const ExitStatus status = read_thresholds(invocation, &request);
  if (status != EXIT_DONE) return status;
  const char *path = write_report(invocation->arena, invocation->messages, &request);
  if (!path) return EXIT_BAD_INPUT;
  messages_flush(invocation->messages, stderr);
  write_printable(stdout, path);
  putchar('\n');
  return EXIT_DONE;
}

const Command report_command = {
    .name = "report",
    .operands = "RUN...",
    .summary = "write a web page of a run or a fit, with maps; or compare several",
    .example = "tgmc report runs/bym-1 --map counties.shp --threshold risk=1.5",
    .output = "report.html in the first run, and that one file can be moved anywhere",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = report,
};
