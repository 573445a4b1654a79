// Checks an `extern` declaration, even with no plug-in loaded, and then looks up its routines.
#include "src/plugin/declaration.h"

#include "src/plugin/trial.h"
#include "src/text/suggest.h"

#include <string.h>

typedef struct Type {
  const char *name;
  Domain domain;
  bool is_int;
} Type;

static const Type types[] = {
    {"real", DOMAIN_REAL, false},
    {"positive", DOMAIN_POSITIVE, false},
    {"non_negative", DOMAIN_NON_NEGATIVE, false},
    {"proportion", DOMAIN_UNIT, false},
    {"probability", DOMAIN_PROBABILITY, false},
    {"count", DOMAIN_COUNT, false},
    {"binary", DOMAIN_BINARY, false},
    {"int", DOMAIN_COUNT, true},
};

// What may be set in the braces, in the order of RoutineKind.
enum { SUPPORT = ROUTINE_COUNT };
static const char *const function_keys[] = {"value", "gradient"};
static const char *const distribution_keys[] = {"log_density", "gradient", "cdf",  "survival",
                                                "quantile",    "draw",     "mean", "support"};

typedef struct Reader {
  Arena *arena;
  Messages *messages;
  Inputs *inputs;
  const Extern *written;
  const Expr *given[SUPPORT + 1];
} Reader;

#define REFUSE(reader, ...) (report_error((reader)->messages, __VA_ARGS__), false)

// The word's position among `known`; or an error, and `count`.
static size_t choose(const Reader *reader, const Expr *word, const char *what,
                     const char *const *known, size_t count) {
  const char *typed = word->kind == EXPR_NAME ? word->text : "", *all = "";
  Suggestion suggestion = {.typed = typed};
  for (size_t k = 0; k < count; k++) {
    if (strcmp(typed, known[k]) == 0) return k;
    suggestion_offer(&suggestion, known[k]);
    all = arena_format(reader->arena, "%s%s`%s`", all,
                       k == 0          ? ""
                       : k + 1 < count ? ", "
                                       : " or ",
                       known[k]);
  }
  if (suggestion.best)
    report_error(reader->messages, word->span, "this is not %s; did you mean `%s`?", what,
                 suggestion.best);
  else
    report_error(reader->messages, word->span, "this is not %s: write %s", what, all);
  return count;
}

static bool add_argument(const Reader *reader, const Expr *type, NativeArguments *arguments) {
  const char *names[COUNT_OF(types)];
  for (size_t k = 0; k < COUNT_OF(types); k++)
    names[k] = types[k].name;
  const size_t k = type ? choose(reader, type, "a type", names, COUNT_OF(types)) : 0;
  if (k == COUNT_OF(types)) return false;
  arguments->domain[arguments->count] = types[k].domain;
  arguments->is_int[arguments->count++] = types[k].is_int;
  return true;
}

static bool read_parameters(const Reader *reader, Declared *declared) {
  const ArgumentList *list = &reader->written->parameters;
  const size_t most = declared->is_distribution ? MAX_PARAMETERS : MAX_ARGUMENTS;
  if (list->count > most)
    return REFUSE(reader, list->items[most].span, "an extern %s takes up to %zu arguments",
                  reader->written->kind->text, most);
  if (list->count == 0 && !declared->is_distribution)
    return REFUSE(reader, reader->written->name->span, "an extern function needs an argument");
  for (size_t k = 0; k < list->count; k++) {
    for (size_t j = 0; j < k; j++)
      if (strcmp(list->items[j].name, list->items[k].name) == 0)
        return REFUSE(reader, list->items[k].span, "`%s` is listed twice", list->items[k].name);
    if (!add_argument(reader, list->items[k].value, &declared->parameters)) return false;
  }
  return true;
}

static bool read_binding(Reader *reader, const Statement *statement, bool is_distribution) {
  if (statement->kind != STATEMENT_ASSIGN)
    return REFUSE(reader, (statement->target ? statement->target : statement->value)->span,
                  "an extern holds only lines such as `gradient = \"c_function\"`");
  const size_t count = is_distribution ? COUNT_OF(distribution_keys) : COUNT_OF(function_keys);
  const size_t key = choose(reader, statement->target, "a part of this extern",
                            is_distribution ? distribution_keys : function_keys, count);
  if (key == count) return false;
  if (reader->given[key])
    return REFUSE(reader, statement->target->span, "`%s` is given twice", statement->target->text);
  reader->given[key] = statement->value;
  return key == SUPPORT || statement->value->kind == EXPR_TEXT ||
         REFUSE(reader, statement->value->span, "this must be a C function's name, in quotes");
}

static bool check_parts(const Reader *reader) {
  const Expr *const *given = reader->given, *name = reader->written->name;
  if (!given[ROUTINE_VALUE] || !given[SUPPORT])
    return REFUSE(reader, name->span, "`%s` needs a line such as `%s`", name->text,
                  given[SUPPORT] ? "log_density = \"c_function\"" : "support = positive");
  const Expr *follower =
      given[ROUTINE_QUANTILE] ? given[ROUTINE_QUANTILE] : given[ROUTINE_SURVIVAL];
  return given[ROUTINE_CDF] || !follower ||
         REFUSE(reader, follower->span, "this is of use only with a `cdf`: give that too");
}

// `first` is empty for a function, and otherwise holds the variate.
static NativeArguments arguments_for(RoutineKind kind, NativeArguments first,
                                     const NativeArguments *parameters) {
  if (kind == ROUTINE_QUANTILE) first = (NativeArguments){1, {DOMAIN_UNIT}, {false}};
  if (kind == ROUTINE_DRAW || kind == ROUTINE_MEAN) first.count = 0;
  for (size_t k = 0; k < parameters->count; k++, first.count++) {
    first.domain[first.count] = parameters->domain[k];
    first.is_int[first.count] = parameters->is_int[k];
  }
  return first;
}

static bool find_routines(const Reader *reader, const NativeArguments *variate,
                          Declared *declared) {
  if (!plugins_are_loaded(reader->inputs, reader->written->name->text, reader->written->name->span))
    return false;
  bool found = true;
  for (RoutineKind kind = 0; kind < ROUTINE_COUNT; kind++) {
    const Expr *symbol = reader->given[kind];
    if (!symbol) continue;
    const Routine routine = {.symbol = symbol->text,
                             .span = symbol->span,
                             .address = plugin_function(reader->inputs, symbol->text, symbol->span),
                             .arguments = arguments_for(kind, *variate, &declared->parameters),
                             .convention = kind == ROUTINE_GRADIENT ? GIVES_PARTIALS
                                           : kind == ROUTINE_DRAW   ? GIVES_DRAW
                                                                    : GIVES_NUMBER};
    found = found && routine.address;
    declared->routines.of[kind] = routine_new(reader->arena, routine);
  }
  return found;
}

bool declaration_read(Inputs *inputs, const Extern *written, Declared *declared) {
  static const char *const kinds[] = {"function", "distribution"};
  Reader reader = {inputs->arena, inputs->messages, inputs, written, {0}};
  const size_t kind = choose(&reader, written->kind, "a kind of extern", kinds, COUNT_OF(kinds));
  *declared = (Declared){.is_distribution = kind == 1};
  if (kind == COUNT_OF(kinds)) return false;
  bool valid = read_parameters(&reader, declared);
  for (size_t i = 0; i < written->bindings.count; i++)
    valid &= read_binding(&reader, written->bindings.items[i], declared->is_distribution);

  NativeArguments variate = {0};
  if (declared->is_distribution)
    valid = valid && check_parts(&reader) && add_argument(&reader, reader.given[SUPPORT], &variate);
  else if (!reader.given[ROUTINE_VALUE])
    reader.given[ROUTINE_VALUE] = written->name;
  declared->support = variate.domain[0];
  return valid && find_routines(&reader, &variate, declared) &&
         routines_pass_trial(inputs->arena, inputs->messages, &declared->routines);
}
