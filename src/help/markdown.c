// Lays the reference out in Markdown.
#include "src/help/help.h"

#include <string.h>

static void write_block(TextList lines, const char *language, FILE *stream) {
  if (lines.count == 0) return;
  (void)fprintf(stream, "\n```%s\n", language);
  for (size_t i = 0; i < lines.count; i++)
    (void)fprintf(stream, "%s\n", lines.items[i]);
  (void)fputs("```\n", stream);
}

// Outside backquotes, Markdown would take these for emphasis or a tag.
static void write_paragraph(const char *text, FILE *stream) {
  (void)fputc('\n', stream);
  for (bool quoted = false; *text; text++) {
    quoted ^= *text == '`';
    if (!quoted && (*text == '*' || (*text == '<' && text[1] != ' ' && text[1] != '=')))
      (void)fputc('\\', stream);
    (void)fputc(*text, stream);
  }
  (void)fputc('\n', stream);
}

static void write_entry(Arena *arena, const Help *help, const HelpEntry *entry, FILE *stream) {
  (void)fputs("\n###", stream);
  for (size_t k = 0; k < entry->names.count; k++)
    (void)fprintf(stream, "%s `%s`", k ? "," : "", entry->names.items[k]);
  (void)fputc('\n', stream);
  write_block(entry_forms(arena, help, entry), "text", stream);
  write_paragraph(entry->text, stream);
  const char *domains = entry_domains(arena, help, entry);
  if (domains) write_paragraph(domains, stream);
  write_block(entry->example, "r", stream);
}

void help_write_markdown(Arena *arena, const Help *help, FILE *stream) {
  (void)fputs(
      "# Reference\n\n"
      "Every function, distribution and field, as `tgmc help NAME` shows it: its forms, its "
      "formula\nand an example. An argument that ends in `=` is optional. The examples are "
      "statements of a\n`model` block, and run on the data in `examples/reference/`.\n\n"
      "`make reference` writes this page from the comments that "
      "[extending.md](../how-to/extending.md#documenting-a-name)\ndescribes.\n",
      stream);
  const char *topic = "";
  for (size_t i = 0; i < help->entries.count; i++) {
    const HelpEntry *entry = &help->entries.items[i];
    if (strcmp(entry->topic, topic) != 0) (void)fprintf(stream, "\n## %s\n", topic = entry->topic);
    write_entry(arena, help, entry, stream);
  }
}
