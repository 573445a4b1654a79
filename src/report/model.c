// The model as it was written, as a graph, and as it was sampled or fitted.
#include "src/report/sections.h"

#include "src/report/dag_figure.h"
#include "src/report/diagram.h"

#include <string.h>

enum { MOST_DRAWN_NODES = 80 };

static size_t comment_start(const char *line) {
  int quote = 0;
  size_t at = 0;
  for (; line[at] && (quote || line[at] != '#'); at++)
    if (quote ? line[at] == quote : strchr("\"'`", line[at]) != NULL)
      quote = quote ? 0 : (unsigned char)line[at];
  return at;
}

// Line by line, and tab by tab, since `escaped` spells out control characters.
static void put_source(Page *page, const Source *source) {
  put(page, "<pre>");
  for (const char *at = source->text; *at; at += *at == '\n') {
    const size_t length = strcspn(at, "\n");
    const char *line = arena_text(page->arena, at, length);
    const size_t comment = comment_start(line);
    for (size_t i = 0; i < length;) {
      if (i == comment) put(page, "<i>");
      size_t run = strcspn(line + i, "\t");
      if (i < comment && i + run > comment) run = comment - i;
      put(page, "%s", run > 0 ? escaped(page, arena_text(page->arena, line + i, run)) : "\t");
      i += run > 0 ? run : 1;
    }
    put(page, "%s\n", comment < length ? "</i>" : "");
    at += length;
  }
  put(page, "</pre>\n");
}

static const char *samplers_of(Arena *arena, const Manifest *manifest, const Quantity *quantity) {
  TextList names = {0};
  if (quantity->data) PUSH(arena, names, "observed");
  for (size_t s = 0; s < manifest->samplers.count; s++) {
    const StoredSampler *sampler = &manifest->samplers.items[s];
    if (text_list_has(sampler->nodes, quantity->name) && !text_list_has(names, sampler->name))
      PUSH(arena, names, sampler->name);
  }
  return names.count > 0 ? text_list_join(arena, names) : "";
}

static const char *part_of(const Laplace *fit, const Quantity *quantity) {
  static const char *const parts[] = {[PART_UNUSED] = "not used",
                                      [PART_OBSERVED] = "observed",
                                      [PART_FIXED_EFFECT] = "fixed effect",
                                      [PART_RANDOM_EFFECT] = "random effect, integrated out",
                                      [PART_PARAMETER] = "parameter"};
  if (quantity->data) return parts[PART_OBSERVED];
  return quantity->variables.count > 0 ? parts[fit->parts[quantity->variables.items[0]]] : "";
}

static void put_nodes(Page *page, const ModelResult *result) {
  table_begin(page,
              result->fit ? "Node|Size|Definition|Treated as" : "Node|Size|Definition|Sampler");
  for (size_t q = 0; q < result->compiled->quantities.count; q++) {
    const Quantity *quantity = &result->compiled->quantities.items[q];
    table_row(page, quantity->name);
    table_text(page, quantity->axis_count > 0 ? extent_text(page->arena, quantity) : "1");
    table_text(page, quantity->law_name              ? quantity->law_name
                     : quantity->variables.count > 0 ? "estimated"
                                                     : "computed");
    table_text(page, result->fit ? part_of(result->posterior.fit, quantity)
                                 : samplers_of(page->arena, result->manifest, quantity));
  }
  table_end(page);
}

// The samplers of a loop's iterations have the same description, which is listed once.
static void put_reasons(Page *page, const Manifest *manifest) {
  put(page, "<h3>Why these samplers</h3><ul>\n");
  TextList told = {0};
  for (size_t s = 0; s < manifest->samplers.count; s++) {
    const StoredSampler *sampler = &manifest->samplers.items[s];
    const char *line = arena_format(
        page->arena, "<li><b>%s</b> for %s: %s.\n", escaped(page, sampler->name),
        escaped(page, text_list_join(page->arena, sampler->nodes)), escaped(page, sampler->reason));
    if (text_list_has(told, line)) continue;
    PUSH(page->arena, told, line);
    put(page, "%s", line);
  }
  put(page, "</ul>\n");
}

void write_model(Page *page, const ModelResult *result) {
  const Compiled *compiled = result->compiled;
  put_source(page, result->text);
  put(page, "<div class=\"beside\">\n");
  if (compiled->quantities.count <= MOST_DRAWN_NODES)
    draw_dag(page, compiled);
  else
    put(page, "<p class=\"note\">The graph is too large to draw here: use <code>tgmc check "
              "--dot</code>.</p>\n");
  put_nodes(page, result);
  put(page, "</div>\n");
  if (result->manifest->samplers.count > 0) put_reasons(page, result->manifest);
  if (compiled->account.count == 0) return;
  put(page, "<h3>In the data</h3><ul>\n");
  for (size_t i = 0; i < compiled->account.count; i++)
    put_element(page, "li", NULL, compiled->account.items[i]);
  put(page, "</ul>\n");
}
