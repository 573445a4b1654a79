// Reads the collected comments, and describes a name's forms.
#include "src/help/help.h"

#include "src/syntax/parse.h"
#include "src/values/context.h"

#include <ctype.h>
#include <string.h>

// With a capital, if it starts with a word and not with a formula.
static const char *as_sentence(Arena *arena, const char *text) {
  const size_t letters = strspn(text, "abcdefghijklmnopqrstuvwxyz");
  const bool word = text[letters] == ' ' && (letters > 2 || (letters == 1 && *text == 'a'));
  return word ? arena_format(arena, "%c%s", toupper((unsigned char)*text), text + 1) : text;
}

// "a, b: text". A name may itself be a colon, or hold a comma.
static HelpEntry start_entry(Arena *arena, const char *topic, const char *line) {
  const char *end = strstr(line + 1, ": ");
  HelpEntry entry = {.topic = topic, .text = end ? as_sentence(arena, end + 2) : ""};
  if (!end) end = line + strlen(line);
  while (line < end) {
    const char *comma = strstr(line, ", "), *stop = comma && comma < end ? comma : end;
    PUSH(arena, entry.names, arena_text(arena, line, (size_t)(stop - line)));
    line = stop == end ? end : stop + 2;
  }
  return entry;
}

static void read_entries(Arena *arena, Help *help) {
  LIST(HelpEntry) found = {0};
  TextList topics = {0};
  const char *topic = "";
  for (const char *const *next = help_lines; *next; next++) {
    const char *line = *next;
    HelpEntry *last = found.count > 0 ? &found.items[found.count - 1] : NULL;
    if (line[1] == ':') {
      topic = line + 3;
      if (!text_list_has(topics, topic)) PUSH(arena, topics, topic);
    } else if (last && line[0] == '>') {
      PUSH(arena, last->example, line + 2);
    } else if (last && line[2] == ' ') {
      last->text = arena_format(arena, "%s %s", last->text, line + 1 + strspn(line + 1, " "));
    } else {
      PUSH(arena, found, start_entry(arena, topic, line + 2));
    }
  }
  for (size_t t = 0; t < topics.count; t++)
    for (size_t i = 0; i < found.count; i++)
      if (strcmp(found.items[i].topic, topics.items[t]) == 0)
        PUSH(arena, help->entries, found.items[i]);
}

Help help_load(Arena *arena, Messages *messages) {
  static const Source nothing = {"", "", 0};
  Inputs inputs = {.arena = arena, .messages = messages};
  Session session = {.inputs = &inputs, .arena = arena};
  Help help = {.library = library_load(&session, parse_program(arena, messages, &nothing))};
  read_entries(arena, &help);
  return help;
}

// A def is shown as its own source text.
static void add_def(Arena *arena, TextList *lines, const Def *def) {
  const Span whole = span_joining(def->name->span, def->result->span);
  const char *text = whole.source->text + whole.offset, *end = text + whole.length;
  for (const char *stop; text < end; text = stop + 1) {
    stop = memchr(text, '\n', (size_t)(end - text));
    if (!stop) stop = end;
    PUSH(arena, *lines, arena_text(arena, text, (size_t)(stop - text)));
  }
  if (def->body.count > 0) PUSH(arena, *lines, "}");
}

static const char *operator_form(Arena *arena, const Overload *form) {
  const char *const *names = form->signature.names;
  if (strstr(form->name, "(,)"))
    return arena_format(arena, "distribution %c(lower, upper)", *form->name);
  return names[1] ? arena_format(arena, "%s %s %s", names[0], form->name, names[1])
                  : arena_format(arena, "%s%s", form->name, names[0]);
}

TextList entry_forms(Arena *arena, const Help *help, const HelpEntry *entry) {
  TextList lines = {0};
  for (size_t i = 0; i < entry->names.count; i++) {
    const char *name = entry->names.items[i];
    const bool is_operator = !isalpha((unsigned char)*name) || strstr(name, "(,)");
    for (const Overload *form = library_find(help->library, name); form; form = form->next) {
      if (form->def)
        add_def(arena, &lines, form->def);
      else
        PUSH(arena, lines,
             is_operator ? operator_form(arena, form)
                         : signature_text(arena, name, &form->signature));
    }
  }
  return lines;
}

const char *entry_domains(Arena *arena, const Help *help, const HelpEntry *entry) {
  const char *name = entry->names.items[0];
  const Distribution *distribution = distribution_named(name);
  if (!distribution || !library_find(help->library, name)) return NULL;
  const char *text = arena_format(arena, "Its value is %s.", domain_rule(distribution->support));
  for (size_t k = 0; k < distribution->parameter_count; k++) {
    const Parameter *parameter = &distribution->parameters[k];
    text = arena_format(
        arena, "%s `%s` must be %s%s.", text, parameter->name, domain_rule(parameter->domain),
        parameter->optional ? arena_format(arena, ", and is %g unless given", parameter->fallback)
                            : "");
  }
  return text;
}
