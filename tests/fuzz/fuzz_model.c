// Models: the parser and the compiler, then the warnings and the plan. The data are whatever
// follows a form feed, or else a small table, and there is a graph.
#include "runtime/mcmc/plan.h"
#include "src/lint/lint.h"
#include "tests/fuzz/harness.h"

#include <string.h>

static void add_file(Inputs *inputs, InputFile file) {
  PUSH(inputs->arena, inputs->files, COPY(inputs->arena, InputFile, &file, 1));
}

static InputFile text_file(const char *name, const char *text) {
  return (InputFile){name, name, (const unsigned char *)text, strlen(text)};
}

// With the columns that the models of tests/corpus use, since those are seeds too.
static const char table[] = "area,kind,t,x,n,y,z,region,year,trials,soil,weight\n"
                            "101,u,1,-1.2,9,2,0.3,north,2001,10,clay,1.5\n"
                            "102,v,2,0.1,5,0,0,north,2002,12,sand,2.5\n"
                            "103,u,3,0.9,20,11,2.7,south,2003,11,clay,1\n"
                            "104,v,4,0.4,12,NA,0.2,south,2004,9,loam,2\n";

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  InputFile rest = *file;
  add_file(inputs, fuzz_take_part(&rest, "model"));
  add_file(inputs, rest.size > 0 ? fuzz_take_part(&rest, "data") : text_file("data", table));
  add_file(inputs, text_file("edges.csv", "from,to\n101,102\n102,103\n103,104\n"));
  const char *const data[] = {"data"};
  const Compiled *compiled = compile(
      inputs, &(CompileOptions){.model_path = "model", .data_paths = data, .data_count = 1});
  if (!compiled) return false;
  lint_model(inputs->arena, inputs->messages, compiled);
  return plan_new(inputs->arena, compiled->model, NULL, 0) != NULL;
}
