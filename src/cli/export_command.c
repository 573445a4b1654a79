// `tgmc export`: writes a run's draws for R's coda or rstan, or a node's estimates as a table.
#include "os/files.h"
#include "src/cli/command.h"
#include "src/cli/export_estimates.h"
#include "src/export/export.h"
#include "src/store/stored_fit.h"
#include "src/text/escape.h"
#include "src/text/listing.h"

#include <errno.h>
#include <string.h>

enum { FORMAT, NODE, THRESHOLD, MAP, ID, DRAWS, SEED, ALL, OUT, FORCE };

static const Option options[] = {
    [FORMAT] =
        {"--format", OPTION_TEXT, "NAME",
         .help =
             "csv, geojson or gpkg for estimates; stan, coda or records for draws; or replicates"},
    [NODE] = {"--node", OPTION_TEXT, "NAME",
              .help = "the node whose estimates are written (the response)"},
    [THRESHOLD] = {"--threshold", OPTION_TEXT, "X", .help = "add the probability of exceeding X"},
    [MAP] = {"--map", OPTION_TEXT, "FILE", .help = "the polygons, if the model has none"},
    [ID] = {"--id", OPTION_TEXT, "FIELD", .help = "the field of --map that holds the areas' ids"},
    [DRAWS] = {"--draws", OPTION_WHOLE, "N", "the number of replicates (100)", 1, 10000},
    [SEED] = {"--seed", OPTION_WHOLE, "N", "for the replicates (1)", 0, INT64_MAX},
    [ALL] = {"--all", OPTION_SWITCH, .help = "fields and per-row values too, at the thinned draws"},
    [OUT] = {"--out", OPTION_TEXT, "PATH", .help = "the file of estimates, or the folder of draws"},
    [FORCE] = {"--force", OPTION_SWITCH, .help = "replace an earlier export in --out"},
};

static const Format *format_named(const char *name) {
  static const Format *const formats[] = {&stan_format, &coda_format, &records_format};
  for (size_t i = 0; name && i < COUNT_OF(formats); i++)
    if (strcmp(formats[i]->name, name) == 0) return formats[i];
  return NULL;
}

// Only a folder that the user names may hold files that cannot be made again.
static bool prepare_folder(const Invocation *invocation, const Format *format, Export *export) {
  const OptionValue *given = invocation->options;
  Folder *folder = &export->folder;
  *folder = export->run->folder;
  folder->path = given[OUT].given ? given[OUT].text : folder_path(folder, format->name);
  const int error = os_make_directory(folder->path);
  if (error && error != EEXIST) return report_unwritable(folder->messages, folder->path, error);
  const char *const names[] = {
      format->index_name,
      arena_format(folder->arena, "%s1%s", format->chain_prefix, format->chain_suffix)};
  for (size_t k = 0; given[OUT].given && !given[FORCE].given && k < COUNT_OF(names); k++) {
    if (!os_exists(folder_path(folder, names[k]))) continue;
    report_error(folder->messages, span_in_file(folder_path(folder, names[k]), 0),
                 "this exists; choose another --out, or replace it with --force");
    return false;
  }
  return true;
}

static ExitStatus export_run(const Invocation *invocation) {
  Arena *arena = invocation->arena;
  const char *path = invocation->operands.items[0];
  const OptionValue *given = invocation->options;
  const bool estimates = is_format_of_estimates(given[FORMAT].text);
  const Format *format = format_named(given[FORMAT].text);
  if (!format && !estimates)
    return usage_error(invocation, "choose `--format stan` or `--format coda` for draws, or csv, "
                                   "geojson or gpkg for estimates, or replicates, or records");
  const bool replicates = is_format_of_replicates(given[FORMAT].text);
  const bool serves[] = {[NODE] = estimates,
                         [THRESHOLD] = estimates && !replicates,
                         [MAP] = estimates && !replicates,
                         [ID] = estimates && !replicates,
                         [DRAWS] = replicates,
                         [SEED] = replicates,
                         [ALL] = !estimates};
  for (size_t k = NODE; k <= ALL; k++)
    if (given[k].given && !serves[k])
      return usage_error(invocation, "%s does not go with `--format %s`", options[k].name,
                         given[FORMAT].text);
  if (estimates)
    return export_estimates(invocation,
                            (EstimateOptions){&given[FORMAT], &given[NODE], &given[THRESHOLD],
                                              &given[MAP], &given[ID], &given[DRAWS], &given[SEED],
                                              &given[OUT], &given[FORCE]});
  if (folder_holds_fit(arena, path)) {
    report_error(invocation->messages, span_in_file(path, 0),
                 "this is a fit, which has no draws; its estimates are in " ESTIMATES_FILE);
    return EXIT_BAD_INPUT;
  }
  const Run *run = run_open(arena, invocation->messages, path);
  Export export;
  if (!run ||
      !export_choose(run,
                     given[ALL].given || format == &records_format ? SET_SUBSET : SET_MONITORED,
                     &export) ||
      !prepare_folder(invocation, format, &export) || !export_write(&export, format))
    return EXIT_BAD_INPUT;
  printf("Wrote %s of %s to %s.\n", counted(arena, export.draws.chains, "chain"),
         counted(arena, export.draws.length, "draw"), escape_printable(arena, export.folder.path));
  if (format == &stan_format)
    report_note(invocation->messages, (Span){0},
                "lp__ is 0 throughout: rstan needs the column, but a run keeps no log density");
  return EXIT_DONE;
}

const Command export_command = {
    .name = "export",
    .operands = "RUN",
    .summary = "write estimates as CSV or a map, or draws for coda or Stan",
    .example = "tgmc export runs/first --format gpkg --node risk --threshold 1",
    .least_operands = 1,
    .most_operands = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = export_run,
};
