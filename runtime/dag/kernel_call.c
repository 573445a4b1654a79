// Runs an elementwise node's kernel: broadcasts its single numbers, and cuts long nodes into
// chunks.
#include "runtime/dag/kernel_call.h"

#include "runtime/base/team.h"
#include "runtime/math/vector.h"

// Kernels run over this many elements at a time, so that their scratch stays in the first cache.
enum { CHUNK = 256 };
// Threads share a long node in pieces of at least this many.
enum { PIECE = 64 * CHUNK };

// An input that is one number for all the elements, and varies.
typedef struct Repeat {
  const double *number;
  double *copies;
} Repeat;

struct KernelCall {
  Kernel kernel;
  Team *team;
  size_t first; // of the elements that are being computed
  Lanes whole;
  size_t input_count;
  unsigned varying, repeated; // bit k: of input k
  size_t repeat_count;
  Repeat repeats[];
};

KernelCall *kernel_call_new(State *state, NodeId id) {
  const Node *node = model_node(state->model, id);
  const Slot *slot = &state->slots[id];
  const size_t chunk = node->length < CHUNK ? node->length : CHUNK;
  KernelCall *call =
      arena_alloc(state->arena, 1, sizeof(KernelCall) + node->input_count * sizeof(Repeat));
  call->kernel = node->map.kernel;
  call->team = arena_team(state->arena);
  call->input_count = node->input_count;
  call->whole = (Lanes){.count = node->length,
                        .out = slot->storage,
                        .distribution = node->map.distribution,
                        .table = node->map.table};
  for (size_t k = 0; k < node->input_count; k++) {
    const double *input = state->slots[node->inputs[k]].value;
    const bool varies = !node_constant(state->model, node->inputs[k]);
    call->varying |= (unsigned)varies << k;
    call->whole.partial[k] = slot->tape + k * node->length;
    call->whole.in[k] = input;
    if (node_length(state->model, node->inputs[k]) >= node->length) continue;
    double *copies = arena_lines(state->arena, chunk);
    vector_fill(chunk, *input, copies);
    call->whole.in[k] = copies;
    call->repeated |= 1U << k;
    if (varies) call->repeats[call->repeat_count++] = (Repeat){input, copies};
  }
  return call;
}

static void run_in_chunks(void *context, size_t from, size_t to) {
  const KernelCall *call = context;
  const size_t first = call->first + from, end = call->first + to;
  _Alignas(64) double unread[KERNEL_MAX_INPUTS][CHUNK];
  Lanes lanes = call->whole;
  for (size_t at = first; at < end; at += CHUNK) {
    lanes.count = end - at < CHUNK ? end - at : CHUNK;
    lanes.out = call->whole.out + at;
    for (size_t k = 0; k < call->input_count; k++) {
      lanes.in[k] = call->whole.in[k] + (call->repeated >> k & 1 ? 0 : at);
      lanes.partial[k] = lanes.wanted >> k & 1 ? call->whole.partial[k] + at : unread[k];
    }
    call->kernel(&lanes);
  }
}

void kernel_call_run(KernelCall *call, size_t first, size_t count, bool taped) {
  call->whole.wanted = taped ? call->varying : 0;
  for (size_t r = 0; r < call->repeat_count; r++)
    vector_fill(count < CHUNK ? count : CHUNK, *call->repeats[r].number, call->repeats[r].copies);
  call->first = first;
  if (count == call->whole.count && count <= CHUNK)
    call->kernel(&call->whole);
  else
    team_split(call->team, count, PIECE, run_in_chunks, call);
}
