// What the formats share: the choice of series, and a file for each chain beside an index.
#include "src/export/export.h"

#include "os/files.h"

bool export_choose(const Run *run, DrawSet set, Export *export) {
  const RunOptions *options = &run->manifest.options;
  *export = (Export){.run = run,
                     .set = set,
                     .draws = run_draws(run, set),
                     .warmup = set == SET_MONITORED ? options->warmup : 0,
                     .thin = set == SET_MONITORED ? options->thin : 1};
  for (size_t s = 0; s < run->layout.series.count; s++) {
    const Series *series = &run->layout.series.items[s];
    if (series->role == SERIES_REPORTED && (series->monitored || set == SET_SUBSET))
      PUSH(run->folder.arena, export->series, series);
  }
  const char *fault = export->series.count == 0
                          ? "this run monitored no node; --all exports those that it thinned"
                      : export->draws.chains * export->draws.length == 0
                          ? "this run has no draws yet; `tgmc resume` continues it"
                          : NULL;
  if (fault) report_error(run->folder.messages, span_in_file(run->folder.path, 0), "%s", fault);
  if (fault) return false;
  const Recomputation *recomputation = NULL;
  if (set == SET_SUBSET && run->layout.recomputed > 0) {
    // What the compiler remarks on was said when the run was made.
    const Compiled *compiled = run_compile_quietly(run);
    if (!compiled) compiled = run_compile(run);
    if (!compiled || !(recomputation = recomputation_new(run, compiled))) return false;
  }
  export->reader = draw_reader_new(run->folder.arena, &export->draws, recomputation);
  export->columns = export->draws.width + (recomputation ? run->layout.recomputed : 0);
  return true;
}

static const char *chain_name(const Export *export, const Format *format, size_t chain) {
  return arena_format(export->folder.arena, "%s%zu%s", format->chain_prefix, chain + 1,
                      format->chain_suffix);
}

bool export_write(const Export *export, const Format *format) {
  const Folder *folder = &export->folder;
  Output output;
  size_t chain = 0;
  for (; chain < export->draws.chains; chain++) {
    if (!output_open(folder, chain_name(export, format, chain), &output)) return false;
    const int error = format->write_chain(export, chain, output.stream);
    if (error) {
      output_abandon(&output);
      return report_unreadable(folder->messages, export->draws.files[chain].path, error);
    }
    if (!output_finish(&output)) return false;
  }
  // Further chains of an earlier export would be read as ours.
  while (os_remove_file(folder_path(folder, chain_name(export, format, chain))) == 0)
    chain++;
  if (!output_open(folder, format->index_name, &output)) return false;
  format->write_index(export, output.stream);
  return output_finish(&output);
}
