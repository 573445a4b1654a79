// Ends the reading of a block as soon as it holds more than the compiler would take.
#include "src/syntax/parser_state.h"

// After a syntax error, the parser may have lost track of which block it is in.
static bool is_counting(const Parser *parser) {
  return parser->tally.open && parser->error_count == 0;
}

// Each number is a step to evaluate, unless it is in a loop that never runs.
bool tally_number(Parser *parser, Span span) {
  SyntaxCounts *tally = &parser->tally;
  if (!is_counting(parser) || tally->loops > 0 || ++tally->number_count <= MAX_NUMBERS) return true;
  report_error(parser->messages, span,
               "a block may list up to %d numbers: put long lists of values in a data file",
               MAX_NUMBERS);
  return false;
}

bool tally_target(Parser *parser, const Expr *target) {
  SyntaxCounts *tally = &parser->tally;
  while (target->arguments.count > 0) // past a link and subscripts
    target = expr_operand(target, 0);
  if (!is_counting(parser) || target->kind != EXPR_NAME ||
      names_find(&tally->names, target->text) != NO_INDEX)
    return true;
  names_set(parser->arena, &tally->names, target->text, 0);
  if (++tally->name_count <= MAX_NAMES) return true;
  report_error(parser->messages, target->span, "a block may define up to %d names: use arrays",
               MAX_NAMES);
  return false;
}
