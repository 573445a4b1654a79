// `tgmc new`: writes a model to start from, with example data or for the user's own.
#include "src/cli/command.h"
#include "src/compile/compile.h"
#include "src/template/draft.h"
#include "src/text/escape.h"
#include "src/text/suggest.h"

#include <ctype.h>
#include <string.h>

enum { DATA, GRAPH, FIRST_ROLE };

#define ROLE_OPTION(role, name, text)                                                              \
  [FIRST_ROLE + (role)] = {name, OPTION_TEXT, "COLUMN", .help = (text)}

static const Option options[] = {
    [DATA] = {"--data", OPTION_TEXT, "FILE", .help = "draft the model for this table's columns"},
    [GRAPH] = {"--graph", OPTION_TEXT, "FILE", .help = "its areas: polygons, or their neighbours"},
    ROLE_OPTION(ROLE_RESPONSE, "--response", "what to explain; it and the rest are else guessed"),
    ROLE_OPTION(ROLE_EXPOSURE, "--exposure", "a population, expected count or effort"),
    ROLE_OPTION(ROLE_TRIALS, "--trials", "the total out of which the response is counted"),
    ROLE_OPTION(ROLE_ID, "--id", "each row's group or area"),
    ROLE_OPTION(ROLE_TIME, "--time", "each row's time"),
    ROLE_OPTION(ROLE_VARIABLE, "--variable", "which of several maps each row belongs to"),
    ROLE_OPTION(ROLE_EAST, "--east", "each row's x coordinate, or longitude"),
    ROLE_OPTION(ROLE_NORTH, "--north", "each row's y coordinate, or latitude"),
};

static void list_templates(void) {
  puts("usage: tgmc new TEMPLATE DIR [--data FILE]\n\ntemplates:");
  for (TemplateKind kind = 0; kind < TEMPLATE_COUNT; kind++)
    printf("  %-14s%s\n", templates[kind].name, templates[kind].summary);
}

static ExitStatus find_template(const Invocation *invocation, TemplateKind *kind) {
  const char *name = invocation->operands.items[0], *all = "";
  Suggestion suggestion = {.typed = name};
  for (*kind = 0; *kind < TEMPLATE_COUNT; ++*kind) {
    if (strcmp(templates[*kind].name, name) == 0) return EXIT_DONE;
    suggestion_offer(&suggestion, templates[*kind].name);
    all = arena_format(invocation->arena, "%s%s%s", all, *all ? ", " : "", templates[*kind].name);
  }
  if (suggestion.best)
    return usage_error(invocation, "there is no template `%s`; did you mean `%s`?", name,
                       suggestion.best);
  return usage_error(invocation, "there is no template `%s`; the templates are %s", name, all);
}

static bool is_used_by(size_t option, TemplateKind kind) {
  if (option == GRAPH) return (templates[kind].needs & NEEDS_GRAPH) != 0;
  if (option == DATA) return kind != TEMPLATE_EXAMPLES;
  const ColumnRole role = (ColumnRole)(option - FIRST_ROLE);
  return role == ROLE_EXPOSURE || role == ROLE_TRIALS ||
         role_is_needed(role, templates[kind].needs);
}

static ExitStatus read_request(const Invocation *invocation, DraftRequest *request) {
  const OptionValue *given = invocation->options;
  const ExitStatus status = find_template(invocation, &request->kind);
  if (status != EXIT_DONE) return status;
  const char *name = templates[request->kind].name;
  if (invocation->operands.count < 2 || !*invocation->operands.items[1])
    return usage_error(invocation, "name a folder to write: `tgmc new %s DIR`", name);
  for (size_t i = 0; i < COUNT_OF(options); i++) {
    if (!given[i].given) continue;
    if (!given[DATA].given) return usage_error(invocation, "`%s` needs --data", options[i].name);
    if (!is_used_by(i, request->kind))
      return usage_error(invocation, "the template `%s` has no use for `%s`", name,
                         options[i].name);
    if (i >= FIRST_ROLE) request->named[i - FIRST_ROLE] = given[i].text;
  }
  if (request->named[ROLE_EXPOSURE] && request->named[ROLE_TRIALS])
    return usage_error(invocation, "give --exposure or --trials, not both");
  request->data = given[DATA].text;
  request->graph = given[GRAPH].text;
  return EXIT_DONE;
}

// As a shell would need it.
static const char *quoted(Arena *arena, const char *word) {
  const char *text = *word == '-' ? "./" : "";
  bool plain = true;
  for (const char *c = word; *c; c++) {
    plain = plain && (isalnum((unsigned char)*c) || strchr("_./:+-", *c));
    text =
        *c == '\'' ? arena_format(arena, "%s'\\''", text) : arena_format(arena, "%s%c", text, *c);
  }
  return escape_printable(arena, plain ? text : arena_format(arena, "'%s'", text));
}

static void print_next_steps(const Folder *folder, const Project *project) {
  Arena *arena = folder->arena;
  const char *path = quoted(arena, folder->path);
  if (!project->data) {
    printf("Wrote the examples to %s. Its README.md lists them.\n", path);
    return;
  }
  printf("Wrote %s, with its data. Read it, and then:\n\n  cd %s\n",
         quoted(arena, folder_path(folder, MODEL_FILE)), path);
  printf("  tgmc run " MODEL_FILE " %s --out runs/first\n", quoted(arena, project->data));
  printf("  tgmc report runs/first%s%s\n", project->map ? " --map " : "",
         project->map ? project->map : "");
}

// A draft that does not compile is kept, since an edit is usually all that it needs.
static bool draft_compiles(const Folder *folder, const Project *project) {
  Inputs inputs = {.arena = folder->arena, .messages = messages_new(folder->arena)};
  const char *data = folder_path(folder, project->data), *model = folder_path(folder, MODEL_FILE);
  if (compile(&inputs,
              &(CompileOptions){.model_path = model, .data_paths = &data, .data_count = 1}))
    return true;
  messages_flush(folder->messages, stderr);
  messages_flush(inputs.messages, stderr);
  report_note(folder->messages, (Span){0}, "%s is written, but needs this put right before it runs",
              model);
  return false;
}

static ExitStatus new_project(const Invocation *invocation) {
  if (invocation->operands.count == 0) {
    list_templates();
    return EXIT_DONE;
  }
  DraftRequest request = {0};
  const ExitStatus status = read_request(invocation, &request);
  if (status != EXIT_DONE) return status;
  const Folder folder = {invocation->arena, invocation->messages, invocation->operands.items[1]};
  Inputs inputs = {.arena = folder.arena, .messages = folder.messages};
  Project project;
  if (!request.data)
    project = template_example(folder.arena, request.kind);
  else if (!draft_project(&inputs, &request, &project))
    return EXIT_BAD_INPUT;
  if (!project_write(&folder, &project)) return EXIT_BAD_INPUT;
  if (request.data && !draft_compiles(&folder, &project)) return EXIT_BAD_INPUT;
  messages_flush(folder.messages, stderr);
  print_next_steps(&folder, &project);
  return EXIT_DONE;
}

const Command new_command = {
    .name = "new",
    .operands = "[TEMPLATE DIR]",
    .summary = "write a commented model, with data, to start from; alone, list the templates",
    .example = "tgmc new areas my_map --data counts.csv --graph districts.shp",
    .most_operands = 2,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = new_project,
};
