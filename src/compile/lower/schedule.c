// Level scheduling of names that read each other. A task is one iteration of one statement, and its
// level is the length of the longest chain of tasks that it reads. A statement's tasks on one level
// are built together.
#include "src/compile/bugs/bugs.h"

typedef struct Edge {
  Index from, to;
} Edge;

// A statement's tasks have consecutive numbers. One more task for each name stands for all of it.
typedef struct Member {
  Symbol *symbol;
  Index *first_task; // of each statement
  Index whole;
} Member;

typedef struct Schedule {
  Compiler *compiler;
  Arena *arena;
  const SymbolList *scc;
  Member *members;                // a symbol's `visit` is its place here
  LIST(const Definition *) tasks; // NULL for a whole name
  LIST(Edge) edges;
} Schedule;

static const Member *member_named(const Schedule *schedule, const Definition *reader,
                                  const Expr *name) {
  const Symbol *symbol =
      name->kind == EXPR_NAME ? mentioned_symbol(schedule->compiler, reader, name->text) : NULL;
  return symbol && symbol->scc == schedule->scc && !symbol->complete
             ? &schedule->members[symbol->visit]
             : NULL;
}

static bool mentions_member(const Schedule *schedule, const Definition *reader, const Expr *expr) {
  if (is_length_of_name(expr)) return false;
  bool found = member_named(schedule, reader, expr) != NULL;
  for (size_t k = 0; k < expr->arguments.count && !found; k++)
    found = mentions_member(schedule, reader, expr_operand(expr, k));
  return found;
}

// A subscript that is random, or not built yet, may pick anything along its axis.
static bool select_reachable(const Schedule *schedule, const LoopWalk *walk, const Symbol *array,
                             const Expr *indexed, Selection *selection) {
  static const Expr empty = {.kind = EXPR_EMPTY};
  Compiler *compiler = schedule->compiler;
  Expr known = *indexed;
  known.arguments.items =
      COPY(schedule->arena, Argument, indexed->arguments.items, indexed->arguments.count);
  for (size_t k = 1; k < known.arguments.count; k++)
    if (mentions_member(schedule, walk->definition, expr_operand(indexed, k)))
      known.arguments.items[k].value = &empty;
  Subscripts subscripts;
  if (!evaluate_subscripts(compiler, walk->scope, &known, &subscripts)) return false;
  for (size_t k = 0; k < subscripts.count; k++)
    if (subscripts.items[k] && subscripts.items[k]->kind == VALUE_NUMBERS &&
        !value_known(compiler->ctx, subscripts.items[k]))
      subscripts.items[k] = NULL;
  const Value *outline = node_array_placeholder(compiler, array, expr_operand(indexed, 0)->span);
  return subscripts_constrain(compiler->ctx, outline, &subscripts) &&
         select_elements(compiler->ctx, outline, &subscripts, selection);
}

static bool link_elements(Schedule *schedule, const LoopWalk *walk, Index first_task,
                          const Member *read, const Expr *indexed) {
  Selection selection;
  if (!select_reachable(schedule, walk, read->symbol, indexed, &selection)) return false;
  const size_t size = shape_size(&selection.broadcast.shape),
               step = selection.broadcast.batch ? size : 0;
  if (!context_afford(schedule->compiler->ctx, indexed->span,
                      (double)size * (double)walk->batch.count))
    return false;
  for (size_t b = 0; b < walk->batch.count; b++)
    for (size_t e = 0; e < size; e++) {
      const ArraySlot *slot = &read->symbol->array->slots[selection.element[b * step + e]];
      if (slot->definition != NO_INDEX && !slot->node)
        PUSH(schedule->arena, schedule->edges,
             (Edge){read->first_task[slot->definition] + slot->iteration,
                    first_task + walk->batch.iterations[b]});
    }
  return true;
}

static bool link_reads(Schedule *schedule, const LoopWalk *walk, Index first_task,
                       const Expr *expr) {
  if (is_length_of_name(expr)) return true;
  const Member *read = member_named(schedule, walk->definition, expr);
  for (size_t b = 0; read && b < walk->batch.count; b++)
    PUSH(schedule->arena, schedule->edges,
         (Edge){read->whole, first_task + walk->batch.iterations[b]});

  read = expr->kind == EXPR_INDEX ? member_named(schedule, walk->definition, expr_operand(expr, 0))
                                  : NULL;
  const bool by_element = read && read->symbol->array;
  bool linked = !by_element || link_elements(schedule, walk, first_task, read, expr);
  for (size_t k = by_element; k < expr->arguments.count && linked; k++)
    linked = link_reads(schedule, walk, first_task, expr_operand(expr, k));
  return linked;
}

static void number_tasks(Schedule *schedule, Member *member) {
  const Symbol *symbol = member->symbol;
  member->first_task = NEW(schedule->arena, Index, symbol->definitions.count);
  const Index first = (Index)schedule->tasks.count;
  for (size_t d = 0; d < symbol->definitions.count; d++) {
    Definition *definition = symbol->definitions.items[d];
    member->first_task[d] = (Index)schedule->tasks.count;
    for (size_t i = 0; i < definition->iteration_count; i++)
      PUSH(schedule->arena, schedule->tasks, definition);
  }
  member->whole = (Index)schedule->tasks.count;
  PUSH(schedule->arena, schedule->tasks, NULL);
  for (Index task = first; task < member->whole; task++)
    PUSH(schedule->arena, schedule->edges, (Edge){task, member->whole});
}

static bool link_member(Schedule *schedule, const Member *member) {
  for (size_t d = 0; d < member->symbol->definitions.count; d++) {
    LoopWalk walk = loop_walk_all(schedule->compiler, member->symbol->definitions.items[d]);
    while (loop_walk_next(&walk))
      walk.ok = link_reads(schedule, &walk, member->first_task[d], walk.definition->value);
    if (!walk.ok) return false;
  }
  return true;
}

static Index first_task_of(const Schedule *schedule, Index task) {
  const Definition *definition = schedule->tasks.items[task];
  const Member *member = &schedule->members[definition->symbol->visit];
  size_t low = 0, high = definition->symbol->definitions.count;
  while (high - low > 1) {
    const size_t middle = (low + high) / 2;
    *(member->first_task[middle] <= task ? &low : &high) = middle;
  }
  return member->first_task[low];
}

static const char *task_name(const Schedule *schedule, Index task) {
  const Symbol *symbol = schedule->tasks.items[task]->symbol;
  const Member *member = &schedule->members[symbol->visit];
  const NodeArray *array = symbol->array;
  for (size_t e = 0; array && e < shape_size(&array->shape); e++) {
    const ArraySlot *slot = &array->slots[e];
    if (slot->definition != NO_INDEX &&
        member->first_task[slot->definition] + slot->iteration == task)
      return element_name(schedule->compiler->ctx, symbol->name, &array->shape, e);
  }
  return symbol->name;
}

// Every task that still waits reads another that does, so following them leads round a cycle.
static void refuse_element_cycle(const Schedule *schedule, const Index *waits) {
  enum { SHOWN = 5 };
  CompileContext *ctx = schedule->compiler->ctx;
  Index *reads = NEW(schedule->arena, Index, schedule->tasks.count), start = 0;
  bool *seen = NEW(schedule->arena, bool, schedule->tasks.count);
  for (size_t k = schedule->edges.count; k-- > 0;) {
    const Edge edge = schedule->edges.items[k];
    if (waits[edge.from]) reads[edge.to] = edge.from, start = edge.from;
  }
  for (; !seen[start] || !schedule->tasks.items[start]; start = reads[start])
    seen[start] = true;
  const char *chain = "";
  size_t count = 0;
  for (Index task = reads[start]; task != start && count <= SHOWN; task = reads[task])
    if (schedule->tasks.items[task])
      chain = arena_format(ctx->arena, "%s, %s %s", chain, count ? "then" : "through",
                           count < SHOWN ? task_name(schedule, task) : "others"),
      count++;
  const Definition *definition = schedule->tasks.items[start];
  error_null(ctx, shown_at(definition->scope, definition->target->span), "`%s` depends on itself%s",
             task_name(schedule, start), chain);
}

// Kahn's algorithm. NULL if there is a cycle.
static Index *find_levels(const Schedule *schedule) {
  const size_t count = schedule->tasks.count, edge_count = schedule->edges.count;
  Index *waits = NEW(schedule->arena, Index, count), *level = NEW(schedule->arena, Index, count);
  Index *last_edge = NEW(schedule->arena, Index, count); // from each task, plus one
  Index *earlier_edge = NEW(schedule->arena, Index, edge_count);
  for (size_t k = 0; k < edge_count; k++) {
    const Edge edge = schedule->edges.items[k];
    waits[edge.to]++;
    earlier_edge[k] = last_edge[edge.from];
    last_edge[edge.from] = (Index)k + 1;
  }
  IndexList ready = {0};
  for (Index task = 0; task < count; task++)
    if (!waits[task]) PUSH(schedule->arena, ready, task);
  for (size_t i = 0; i < ready.count; i++)
    for (Index k = last_edge[ready.items[i]]; k; k = earlier_edge[k - 1]) {
      const Edge edge = schedule->edges.items[k - 1];
      if (level[edge.to] <= level[edge.from]) level[edge.to] = level[edge.from] + 1;
      if (--waits[edge.to] == 0) PUSH(schedule->arena, ready, edge.to);
    }
  if (ready.count == count) return level;
  bugs_retry_as_ordered(schedule->compiler, schedule->scc);
  refuse_element_cycle(schedule, waits);
  return NULL;
}

static bool build_tasks(const Schedule *schedule, Index *tasks, size_t count) {
  const Definition *definition = schedule->tasks.items[tasks[0]];
  if (!definition) return true;
  Symbol *symbol = definition->symbol;
  if (!symbol->array) return symbol_build(schedule->compiler, symbol) != NULL;
  const Index first = first_task_of(schedule, tasks[0]);
  for (size_t i = 0; i < count; i++)
    tasks[i] -= first;
  if (!node_array_build_batch(schedule->compiler, definition, (LoopBatch){tasks, count}))
    return false;
  if (symbol->array->pending == 0) node_array_finish(schedule->compiler, symbol);
  return true;
}

static Index *order_tasks(Schedule *schedule) {
  const size_t count = schedule->scc->count;
  schedule->tasks.count = schedule->edges.count = 0;
  for (size_t m = 0; m < count; m++)
    number_tasks(schedule, &schedule->members[m]);
  for (size_t m = 0; m < count; m++)
    if (!link_member(schedule, &schedule->members[m])) return NULL;
  return find_levels(schedule);
}

// Makes one variable of each statement that would take many steps. True if there is any.
static bool open_recurrences(const Schedule *schedule, const Index *level) {
  enum { FEWEST_STEPS = 8 };
  bool opened = false;
  for (size_t m = 0; m < schedule->scc->count; m++) {
    const Member *member = &schedule->members[m];
    for (size_t d = 0; d < member->symbol->definitions.count; d++) {
      Definition *definition = member->symbol->definitions.items[d];
      const Index *own = level + member->first_task[d];
      size_t steps = 0;
      for (size_t i = 1; i < definition->iteration_count; i++)
        steps += own[i] != own[i - 1];
      if (steps >= FEWEST_STEPS) opened |= recurrence_open(schedule->compiler, definition);
    }
  }
  return opened;
}

static void build_levels(Schedule *schedule) {
  Index *level = order_tasks(schedule);
  if (level && open_recurrences(schedule, level)) level = order_tasks(schedule);
  if (!level) return;
  Index deepest = 0;
  for (size_t task = 0; task < schedule->tasks.count; task++)
    if (level[task] > deepest) deepest = level[task];
  CompileContext *ctx = schedule->compiler->ctx;
  const Span span = schedule->scc->items[0]->span;
  if (deepest > MAX_PARTS + 1) {
    ctx->exhausted = true;
    error_null(ctx, span,
               "this recurrence takes %u steps or more, and the limit for a model is %d: a long "
               "series is best written as a field, with rw1 or ar1",
               deepest, MAX_PARTS);
  }
  if (!context_afford_parts(ctx, span, deepest ? deepest : 1)) return;
  const Definition *const *definitions = schedule->tasks.items;
  Index *order = sort_by_key(schedule->arena, NULL, level, schedule->tasks.count);
  for (size_t start = 0, end = 0; start < schedule->tasks.count; start = end) {
    while (end < schedule->tasks.count && level[end] == level[start] &&
           definitions[order[end]] == definitions[order[start]])
      end++;
    if (!build_tasks(schedule, order + start, end - start)) return;
  }
}

bool build_scc(Compiler *compiler, const SymbolList *scc) {
  bool prepared = true, by_parts = false;
  for (size_t m = 0; m < scc->count; m++) {
    Symbol *symbol = scc->items[m];
    const bool under_way =
        symbol->array && (symbol->progress == BUILDING || symbol->progress == BUILT);
    if (under_way || symbol->progress == PREPARING) return false;
    prepared &= symbol_prepare(compiler, symbol);
    by_parts |= symbol->array != NULL;
  }
  if (prepared && !by_parts) return false;

  Arena *arena = arena_child(compiler->ctx->arena);
  Schedule schedule = {compiler, arena, scc, .members = NEW(arena, Member, scc->count)};
  for (size_t m = 0; m < scc->count && prepared; m++) {
    Symbol *symbol = schedule.members[m].symbol = scc->items[m];
    symbol->visit = (Index)m;
    if (symbol->array) symbol->progress = BUILDING;
    if (symbol->array && symbol->array->pending == 0) node_array_finish(compiler, symbol);
  }
  if (prepared) build_levels(&schedule);
  for (size_t m = 0; m < scc->count; m++)
    scc->items[m]->progress = BUILT;
  arena_free(arena);
  return true;
}
