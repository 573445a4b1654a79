// Names the statement and the value, and blames the initial values, the data or the model.
#include "src/run/start_failure.h"

#include "src/compile/sites.h"

#include <math.h>

static void note_row(Messages *messages, const Compiled *compiled, const Quantity *quantity,
                     Index position) {
  const Table *rows = compiled->rows;
  if (rows && quantity->per_row && node_length(compiled->model, quantity->node) == rows->row_count)
    report_note(messages, span_in_file(rows->path, rows->line[position]), "%s is %.15g here",
                quantity->name, quantity->data[position]);
}

void report_start_failure(Arena *arena, Messages *messages, const Compiled *compiled,
                          const StartFailure *failure, const double *const *initial) {
  const Variable *variable = &compiled->model->variables.items[failure->variable];
  const Quantity *quantity = variable_quantity(compiled, variable);
  const Span span = variable_site(compiled, variable)->span;
  const bool scalar = node_length(compiled->model, variable->value) == 1;
  const Index element = scalar ? 0 : failure->element;
  const bool observed = variable->unknown == NO_NODE;
  const double *values = initial ? initial[failure->variable] : NULL;
  if (observed) values = node_constant(compiled->model, variable->value);

  const char *subject = quantity->name;
  if (element != NO_INDEX) {
    subject =
        quantity_element_name(arena, quantity, variable_position(compiled, variable, element));
    if (values && !isnan(values[element]))
      subject = arena_format(arena, "%s = %.15g", subject, values[element]);
  }
  report_error(messages, span, "the chains cannot start: `%s` is impossible under this %s %s",
               subject, quantity->law_name ? quantity->law_name : "distribution",
               failure->from_initial ? "at the initial values" : "at every start that was tried");
  if (observed && element != NO_INDEX && quantity->data)
    note_row(messages, compiled, quantity, variable_position(compiled, variable, element));

  const char *remedy = "the model is at fault, not the data: check that the arguments of this "
                       "statement are valid for the values that their priors allow";
  if (failure->from_initial)
    remedy = "the initial values are at fault, not the data: change them, or leave out --init";
  else if (observed)
    remedy = "the data are at odds with the model: check this value and the arguments of the "
             "statement; if some values of the parameters do allow it, give them with --init";
  report_note(messages, (Span){0}, "%s", remedy);
}
