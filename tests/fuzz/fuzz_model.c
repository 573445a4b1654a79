// Models: the parser and the compiler, with a small table and a graph, then the warnings and the
// plan.
#include "runtime/sample/plan.h"
#include "src/slips/slips.h"
#include "tests/fuzz/harness.h"

#include <string.h>

static void add_file(Inputs *inputs, const char *name, const char *text) {
  const InputFile file = {name, name, (const unsigned char *)text, strlen(text)};
  PUSH(inputs->arena, inputs->files, COPY(inputs->arena, InputFile, &file, 1));
}

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  const char *const data[] = {"data.csv"};
  add_file(inputs, "data.csv",
           "area,kind,t,x,n,y,z\na,u,1,-1.2,9,2,0.3\nb,v,2,0.1,5,0,0\nc,u,3,0.9,20,11,2.7\n"
           "d,v,4,0.4,12,NA,0.2\n");
  add_file(inputs, "edges.csv", "from,to\na,b\nb,c\nc,d\n");
  const Compiled *compiled = compile(
      inputs, &(CompileOptions){.model_path = file->name, .data_paths = data, .data_count = 1});
  if (!compiled) return false;
  warn_of_slips(inputs->arena, inputs->messages, compiled);
  return plan_new(inputs->arena, compiled->model, NULL, 0) != NULL;
}
