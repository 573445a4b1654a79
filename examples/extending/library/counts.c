// Samples a Poisson model through libtgm, with invented counts held in memory.
//
//     cc counts.c $(pkg-config --cflags --libs tgm) -o counts
#include <tgm.h>

#include <stdio.h>

enum { PLOTS = 8 };

static const char source[] = "model {\n"
                             "  nests ~ poisson(rate[habitat] * area)\n"
                             "  rate ~ gamma(2, 1)\n"
                             "}\n";
static const double nests[PLOTS] = {3, 7, 4, 6, 1, 0, 2, 1};
static const double area[PLOTS] = {1, 2, 1, 1.5, 1, 0.5, 2, 1.5};
static const char *const habitat[PLOTS] = {"wood",  "wood",  "wood",  "wood",
                                           "heath", "heath", "heath", "heath"};

static void print_results(const tgm_model *model) {
  const size_t total = tgm_chain_count(model) * tgm_draw_count(model);
  for (size_t j = 0; j < tgm_parameter_count(model); j++) {
    const double *draws = tgm_draws(model, j);
    size_t above = 0;
    for (size_t i = 0; i < total; i++)
      above += draws[i] > 2;
    printf("%s mean %.3f sd %.3f P(>2) %.3f\n", tgm_parameter_name(model, j),
           tgm_summary(model, j, "mean"), tgm_summary(model, j, "sd"),
           (double)above / (double)total);
  }
}

int main(void) {
  tgm_model *model = tgm_model_new(source);
  tgm_status status = tgm_set_numbers(model, "nests", nests, PLOTS);
  if (status == TGM_OK) status = tgm_set_numbers(model, "area", area, PLOTS);
  if (status == TGM_OK) status = tgm_set_labels(model, "habitat", habitat, PLOTS);
  if (status == TGM_OK) status = tgm_set_option(model, "seed", 7);
  if (status == TGM_OK) status = tgm_compile(model);
  if (status == TGM_OK) status = tgm_sample(model);
  (void)fputs(tgm_messages(model), stderr);
  if (status == TGM_OK) print_results(model);
  tgm_model_free(model);
  return (int)status;
}
