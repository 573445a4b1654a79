// `tgmc predict`: summarises what a run or a fit says about new rows, or about their totals.
#include "src/cli/options.h"
#include "src/cli/predict_output.h"
#include "src/predict/totals.h"
#include "src/run/workers.h"
#include "src/text/number.h"

#include <string.h>

enum { NODE, SUM, MEAN, BY, WEIGHT, THRESHOLD, OUT, CRS, FORCE, SEED, DRAWS, THREADS };

// Each thread holds a batch of draws, so there are few unless more are asked for.
enum { USUAL_THREADS = 4, LARGEST_EPSG = 32766 };

static const Option options[] = {
    [NODE] = {"--node", OPTION_TEXT, "NAME",
              .help = "predict only this: a node, link, expected or observation"},
    [SUM] = {"--sum", OPTION_TEXT, "NAME", .help = "its total over the rows, drawn jointly"},
    [MEAN] = {"--mean", OPTION_TEXT, "NAME", .help = "its mean over the rows, likewise"},
    [BY] = {"--by", OPTION_LIST, "COLUMNS",
            .help = "for each group; rows that lack a column are taken for each fitted value"},
    [WEIGHT] = {"--weight", OPTION_TEXT, "COLUMN",
                .help = "each row's weight in a total or a mean, or one number for all"},
    [THRESHOLD] = {"--threshold", OPTION_TEXT, "X",
                   .help = "add p_above, the probability of exceeding X"},
    [OUT] = {"--out", OPTION_TEXT, "FILE", .help = "write a .csv, .geojson, .gpkg or .tif file"},
    [CRS] = {"--crs", OPTION_TEXT, "EPSG",
             .help = "the code of the coordinates' system, if no file has it"},
    [FORCE] = {"--force", OPTION_SWITCH, .help = "replace --out if it exists"},
    [SEED] = {"--seed", OPTION_WHOLE, "N", "for what is drawn anew (1)", 0, INT64_MAX},
    [DRAWS] = {"--draws", OPTION_WHOLE, "N",
               "use so many draws, to save time (all that are stored)", 2, 1000000},
    [THREADS] = {"--threads", OPTION_WHOLE, "N", "never changes the results (up to 4)", 1, 1024},
};

typedef struct PredictRequest {
  const char *total; // what to add up, or NULL
  double threshold;
  PredictOutput output;
} PredictRequest;

// "32609" or "EPSG:32609"; 0 for anything else.
static unsigned long epsg_of(const char *text) {
  double code = 0;
  if (strncmp(text, "EPSG:", 5) == 0 || strncmp(text, "epsg:", 5) == 0) text += 5;
  return number_parse(text, &code) && code >= 1 && code <= LARGEST_EPSG && code == floor(code)
             ? (unsigned long)code
             : 0;
}

static ExitStatus read_request(const Invocation *invocation, PredictRequest *request) {
  const OptionValue *given = invocation->options;
  PredictOutput *output = &request->output;
  request->total = given[SUM].given ? given[SUM].text : given[MEAN].text;
  output->format = format_of_path(given[OUT].text);
  output->with_above = given[THRESHOLD].given;
  for (size_t k = 0; k < given[BY].list.count; k++)
    text_list_split(invocation->arena, &output->by, given[BY].list.items[k]);
  for (size_t k = 1; k < output->by.count; k++)
    if (text_list_has((TextList){output->by.items, k, k}, output->by.items[k]))
      return usage_error(invocation, "--by names `%s` twice", output->by.items[k]);
  if (given[NODE].given + given[SUM].given + given[MEAN].given > 1)
    return usage_error(
        invocation,
        "give only one of --node, --sum and --mean; each takes the name of what to predict");
  if (given[WEIGHT].given && !request->total)
    return usage_error(invocation, "--weight needs --sum or --mean, as in `--sum expected`");
  if (given[THRESHOLD].given && !number_parse(given[THRESHOLD].text, &request->threshold))
    return usage_error(invocation, "--threshold takes a number, as in 1.5; not `%s`",
                       given[THRESHOLD].text);
  if (output->format == FORMAT_UNKNOWN)
    return usage_error(invocation, "--out must end in .csv, .geojson, .gpkg or .tif; not `%s`",
                       given[OUT].text);
  if (output->format == FORMAT_GEOTIFF && request->total)
    return usage_error(invocation,
                       "a total has no cells to make a GeoTIFF of; end --out with .csv");
  if (given[CRS].given && !(output->epsg = epsg_of(given[CRS].text)))
    return usage_error(invocation, "--crs takes an EPSG code, as in 32609; not `%s`",
                       given[CRS].text);
  if (given[CRS].given && output->format == FORMAT_CSV)
    return usage_error(invocation, "--crs needs --out with a .geojson, .gpkg or .tif file");
  return EXIT_DONE;
}

static ForecastOptions forecast_options(const OptionValue *given, const PredictRequest *request) {
  const size_t usual = processor_count() < USUAL_THREADS ? processor_count() : USUAL_THREADS;
  return (ForecastOptions){.draws = given[DRAWS].whole,
                           .seed = whole_or(&given[SEED], 1),
                           .threads = whole_or(&given[THREADS], usual),
                           .threshold = given[THRESHOLD].given ? &request->threshold : NULL};
}

static const Forecast *predict_totals(const Invocation *invocation, PredictRequest *request,
                                      const Posterior *posterior, const Table *rows) {
  const OptionValue *given = invocation->options;
  const Predictor *predictor =
      predictor_from(posterior, rows,
                     (PredictOptions){.quantity = request->total, .joint = true, .unbiased = true});
  if (!predictor) return NULL;
  messages_flush(invocation->messages, stderr);
  const TotalRequest total = {request->output.by, given[WEIGHT].text, given[MEAN].given};
  const Forecast *forecast = forecast_totals(invocation->arena, invocation->messages, predictor,
                                             rows, total, forecast_options(given, request));
  return forecast && output_place(&request->output, posterior, NULL, forecast->rows) ? forecast
                                                                                     : NULL;
}

static const Forecast *predict_rows(const Invocation *invocation, PredictRequest *request,
                                    const Posterior *posterior, const InputFile *file,
                                    const Table *rows) {
  const OptionValue *given = invocation->options;
  for (size_t k = 0; k < request->output.by.count; k++)
    if (!require_column(invocation->arena, invocation->messages, rows, "--by",
                        request->output.by.items[k]))
      return NULL;
  if (!output_place(&request->output, posterior, file, rows)) return NULL;
  // A map shows one quantity.
  const bool is_map = request->output.format != FORMAT_CSV;
  const Predictor *predictor = predictor_from(
      posterior, rows,
      (PredictOptions){.node = given[NODE].text,
                       .quantity = is_map && !given[NODE].given ? "expected" : NULL});
  if (!predictor) return NULL;
  messages_flush(invocation->messages, stderr);
  return forecast_new(invocation->arena, invocation->messages, predictor, rows,
                      forecast_options(given, request));
}

static ExitStatus predict(const Invocation *invocation) {
  const OptionValue *given = invocation->options;
  Inputs inputs = {.arena = invocation->arena, .messages = invocation->messages};
  PredictRequest request = {
      .output.file = {&inputs, "--out", given[OUT].text, .force = given[FORCE].given}};
  const ExitStatus status = read_request(invocation, &request);
  if (status != EXIT_DONE) return status;
  const InputFile *file = inputs_read(&inputs, invocation->operands.items[1], NULL, 0, (Span){0});
  const Table *rows = file ? table_read(&inputs, file) : NULL;
  Posterior posterior;
  if (!rows ||
      !posterior_open(inputs.arena, inputs.messages, invocation->operands.items[0], &posterior) ||
      !(rows = rows_repeated_by(&posterior, rows, request.output.by)))
    return EXIT_BAD_INPUT;
  const Forecast *forecast = request.total
                                 ? predict_totals(invocation, &request, &posterior, rows)
                                 : predict_rows(invocation, &request, &posterior, file, rows);
  return forecast && output_write(&request.output, forecast) ? EXIT_DONE : EXIT_BAD_INPUT;
}

const Command predict_command = {
    .name = "predict",
    .operands = "RUN NEW.csv",
    .summary = "predict new rows, their totals or a map, from a run or a fit",
    .example = "tgmc predict runs/model-1 grid.csv --sum expected --by year --weight area",
    .least_operands = 2,
    .most_operands = 2,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = predict,
};
