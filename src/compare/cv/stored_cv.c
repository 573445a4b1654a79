// Writes and reads a cross-validation's files. Only pointwise.csv and run.json are ever read back.
#include "src/compare/cv/stored_cv.h"

#include "src/data/text_grid.h"
#include "src/run/csv_numbers.h"
#include "src/store/json.h"
#include "src/store/version.h"
#include "src/text/escape.h"
#include "src/text/number.h"

#include <math.h>
#include <string.h>

enum { TEXT_COLUMNS = 3 };

static void write_points(Arena *arena, const CvResult *result, FILE *stream) {
  (void)arena;
  (void)fputs("observation,response,group,row,line,fold,observed,mean,sd,q2.5,median,q97.5,pit,"
              "covered,crps,log_score,mcse\n",
              stream);
  for (size_t k = 0; k < result->points.count; k++) {
    const CvPoint *point = &result->points.items[k];
    const char *const texts[TEXT_COLUMNS] = {point->name, point->response, point->group};
    for (size_t c = 0; c < TEXT_COLUMNS; c++) {
      if (c > 0) (void)fputc(',', stream);
      write_csv_cell(stream, texts[c]);
    }
    finish_csv_row(stream, point->numbers, CV_COLUMNS, RESULT_DIGITS);
  }
}

static void write_score(Arena *arena, const CvResult *result, const char *response,
                        CvCriterion criterion, FILE *stream) {
  const CvScore x = cv_score(arena, result, response, criterion);
  if (response) write_csv_cell(stream, response);
  (void)fprintf(stream, ",%s", cv_criterion_key(criterion));
  finish_csv_row(stream, (double[]){x.score.value, x.score.se, (double)x.observations}, 3,
                 RESULT_DIGITS);
}

static void write_summary(Arena *arena, const CvResult *result, FILE *stream) {
  const TextList responses = cv_responses(arena, result);
  (void)fputs("response,criterion,value,se,count\n", stream);
  for (size_t r = 0; r < responses.count; r++)
    for (size_t criterion = 0; criterion < CV_CRITERIA; criterion++)
      write_score(arena, result, responses.items[r], (CvCriterion)criterion, stream);
  if (responses.count > 1) write_score(arena, result, NULL, CV_TOTAL_LOG_SCORE, stream);
}

static void write_folds(Arena *arena, const CvResult *result, FILE *stream) {
  typedef double Totals[2]; // the observations, and their log score
  Totals *totals = NEW(arena, Totals, result->fold_count + 1);
  for (size_t k = 0; k < result->points.count; k++) {
    const double *x = result->points.items[k].numbers;
    totals[(size_t)x[CV_FOLD]][0]++;
    if (!isnan(x[CV_LOG_SCORE])) totals[(size_t)x[CV_FOLD]][1] += x[CV_LOG_SCORE];
  }
  (void)fputs("fold,observations,log_score,converged,problem\n", stream);
  for (size_t k = 0; k < result->folds.count; k++) {
    const CvFold *fold = &result->folds.items[k];
    (void)fprintf(stream, "%zu", fold->number);
    write_csv_numbers(stream, totals[fold->number], 2, RESULT_DIGITS);
    (void)fputs(fold->problem ? ",FALSE," : ",TRUE,", stream);
    if (fold->problem) write_csv_cell(stream, fold->problem);
    (void)fputc('\n', stream);
  }
}

static bool write_manifest(const Folder *folder, const CvResult *result) {
  Arena *arena = folder->arena;
  json_t *folds = json_array();
  for (size_t k = 0; k < result->folds.count; k++) {
    const CvFold *fold = &result->folds.items[k];
    json_append(arena, folds,
                json_pack("{sI sI so}", "fold", (json_int_t)fold->number, "masses",
                          (json_int_t)fold->masses, "problem", json_text(arena, fold->problem)));
  }
  const json_t *root = json_owned(
      arena,
      json_pack("{ss si ss ss so so ss so sI sI ss ss so}", "program", "tgmc", "format", RUN_FORMAT,
                "version", TGMC_VERSION, "command", "cv", "model", json_text(arena, result->model),
                "data", json_texts(arena, result->data), "method", result->method, "scheme",
                json_text(arena, result->scheme), "seed", (json_int_t)result->seed, "fold_count",
                (json_int_t)result->fold_count, "setup_xxh128", result->setup, "pointwise_xxh128",
                bytes_hash(arena, folder_read(folder, POINTWISE_FILE)), "folds", folds));
  return folder_write(folder, MANIFEST_FILE, json_bytes(arena, root, JSON_INDENT(2)));
}

// run.json goes last, so that a directory which is half written is not taken for a whole one.
const char *cv_save(Arena *arena, Messages *messages, const Destination *destination,
                    const CvResult *result) {
  static const struct {
    const char *name;
    void (*write)(Arena *arena, const CvResult *result, FILE *stream);
  } files[] = {
      {POINTWISE_FILE, write_points}, {SUMMARY_FILE, write_summary}, {FOLDS_FILE, write_folds}};
  const Folder *folder = destination_claim(arena, messages, destination);
  if (!folder) return NULL;
  for (size_t k = 0; k < COUNT_OF(files); k++) {
    Output output;
    if (!output_open(folder, files[k].name, &output)) return NULL;
    files[k].write(arena, result, output.stream);
    if (!output_finish(&output)) return NULL;
  }
  return write_manifest(folder, result) ? folder->path : NULL;
}

// NULL unless it is that of a cross-validation.
static const json_t *read_manifest(const Folder *folder) {
  const Bytes bytes = folder_read(folder, MANIFEST_FILE);
  json_error_t error;
  const json_t *root = bytes.data ? json_parse(folder->arena, bytes, &error) : NULL;
  const char *command = json_string_value(json_object_get(root, "command"));
  return command && strcmp(command, "cv") == 0 ? root : NULL;
}

bool folder_holds_cv(Arena *arena, const char *path) {
  return read_manifest(&(Folder){arena, NULL, path}) != NULL;
}

static void decode(JsonReader *reader, const json_t *root, CvResult *result) {
  enum { MOST_FOLDS = 100000000 };
  *result = (CvResult){.model = json_get_text(reader, root, "model"),
                       .data = json_get_texts(reader, root, "data"),
                       .method = json_get_text(reader, root, "method"),
                       .scheme = json_get_text(reader, root, "scheme"),
                       .seed = json_get_count(reader, root, "seed"),
                       .fold_count = json_get_count(reader, root, "fold_count"),
                       .setup = json_get_text(reader, root, "setup_xxh128")};
  json_require(reader, json_get_count(reader, root, "format") <= RUN_FORMAT, "format");
  json_require(reader, result->fold_count <= MOST_FOLDS, "fold_count");
  const json_t *folds = json_get_array(reader, root, "folds");
  json_require(reader, json_array_size(folds) > 0, "folds");
  for (size_t k = 0, last = 0; k < json_array_size(folds); k++) {
    const json_t *object = json_array_get(folds, k);
    const CvFold fold = {json_get_count(reader, object, "fold"),
                         json_get_count(reader, object, "masses"),
                         json_string_value(json_object_get(object, "problem"))};
    json_require(reader, fold.number > last && fold.number <= result->fold_count, "fold");
    last = fold.number;
    PUSH(reader->arena, result->folds, fold);
  }
}

static double cell_number(const char *cell) {
  double value;
  if (number_parse(cell, &value)) return value;
  return strcmp(cell, "Inf") == 0 ? INFINITY : strcmp(cell, "-Inf") == 0 ? -INFINITY : NAN;
}

static bool read_points(const Folder *folder, const char *hash, CvResult *result) {
  Arena *arena = folder->arena;
  const char *path = folder_path(folder, POINTWISE_FILE);
  const Bytes bytes = folder_read(folder, POINTWISE_FILE);
  if (!bytes.data || strcmp(bytes_hash(arena, bytes), hash) != 0)
    return report_damage(folder->messages, path, "it is missing, or has been changed");
  const Source source = {path, arena_text(arena, (const char *)bytes.data, bytes.size), bytes.size};
  Inputs inputs = {.arena = arena, .messages = folder->messages};
  TextGrid grid = {.arena = arena, .path = path};
  if (!grid_from_text(&inputs, COPY(arena, Source, &source, 1), &grid)) return false;
  bool sound = grid.rows.count > 1;
  for (size_t r = 1; r < grid.rows.count; r++) {
    CvPoint point = {grid_cell(&grid, r, 0), grid_cell(&grid, r, 1), grid_cell(&grid, r, 2), {0}};
    for (size_t c = 0; c < CV_COLUMNS; c++)
      point.numbers[c] = cell_number(grid_cell(&grid, r, TEXT_COLUMNS + c));
    sound = sound && point.numbers[CV_ROW] >= 1 && point.numbers[CV_FOLD] >= 1 &&
            point.numbers[CV_FOLD] <= (double)result->fold_count;
    PUSH(arena, result->points, point);
  }
  return sound || report_damage(folder->messages, path, "its rows are not those of the folds");
}

bool cv_open(Arena *arena, Messages *messages, const char *path, CvResult *result) {
  const Folder folder = {arena, messages, path};
  const json_t *root = read_manifest(&folder);
  if (!root) {
    report_error(messages, span_in_file(path, 0),
                 "this is not a directory that `tgmc cv` wrote, and a cross-validation goes only "
                 "with others");
    return false;
  }
  JsonReader reader = {.arena = arena};
  decode(&reader, root, result);
  const char *hash = json_get_text(&reader, root, "pointwise_xxh128");
  return json_reader_sound(&reader, &folder, MANIFEST_FILE) && read_points(&folder, hash, result);
}

bool cv_pool(Arena *arena, Messages *messages, const char *const *paths, size_t count,
             CvResult *result) {
  if (!cv_open(arena, messages, paths[0], result)) return false;
  for (size_t k = 1; k < count; k++) {
    CvResult part;
    if (!cv_open(arena, messages, paths[k], &part)) return false;
    if (strcmp(part.setup, result->setup) != 0 || part.fold_count != result->fold_count) {
      report_error(messages, (Span){0},
                   "%s and %s differ in the model, the data or the options, so their folds cannot "
                   "be pooled; `tgmc compare` ranks whole cross-validations",
                   paths[0], paths[k]);
      return false;
    }
    for (size_t f = 0; f < part.folds.count; f++)
      PUSH(arena, result->folds, part.folds.items[f]);
    for (size_t p = 0; p < part.points.count; p++)
      PUSH(arena, result->points, part.points.items[p]);
  }
  cv_result_sort(arena, result);
  for (size_t f = 1; f < result->folds.count; f++) {
    if (result->folds.items[f].number != result->folds.items[f - 1].number) continue;
    report_error(messages, (Span){0}, "fold %zu is given twice; pool each job once",
                 result->folds.items[f].number);
    return false;
  }
  return true;
}
