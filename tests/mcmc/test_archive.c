// A chain that is saved and loaded into a new one after every sweep must draw, to the last bit,
// what it would have drawn undisturbed.
#include "runtime/mcmc/sampler.h"
#include "tests/support/check.h"
#include "tests/support/models.h"

#include <string.h>

enum { WARMUP = 100, SWEEPS = 120 };

static const char data[] =
    "area,x,y,z,year\na,-1.2,2,0.3,1\nb,0.1,4,0,2\nc,0.9,11,1.7,3\nd,0.4,9,NA,1\n"
    "e,-0.5,1,0,2\nf,1.3,NA,2.2,3\ng,0.6,7,0.4,1\nh,-0.8,3,0.9,2\n";
static const char edges[] = "from,to\na,b\nb,c\nc,d\nd,e\ne,f\nf,g\ng,h\na,d\n";

static const char *const models[] = {
    "y ~ poisson(exp(X*b + phi)); phi ~ bym2(W, s, mix); s ~ half_normal(1); mix ~ beta(2, 2)",
    "y ~ poisson(exp(u)); u ~ student_t(4, X*b, s); s ~ half_normal(1)",
    "y ~ poisson(exp(u)); u ~ normal(X*b, s); s ~ gamma(0.05, 1)",
    ("y ~ poisson(mu); mu ~ tgmrf(gamma_shape(exp(X*b), nu), car(W, rho)); nu ~ gamma(2, 1);"
     "rho ~ uniform(0, 1)"),
    ("y ~ poisson(exp(X*b + w)); w ~ gp(exp_cov(coords(x, x * x), range), s); s ~ gamma(4, 8);"
     "range ~ gamma(4, 4)"),
    ("y ~ poisson(exp(on * (X*b) + w) + k + (cut > x)); on ~ bernoulli(0.9); k ~ poisson(2);"
     "cut ~ normal(0, 1); w ~ gmrf(sar(W, rho), 0.3); rho ~ uniform(0, 0.9)"),
    "y ~ poisson(exp(X*b + on)); on ~ bernoulli(inv_logit(x))",
    "y ~ poisson(exp(X*b) + extra); extra ~ lol(1, 2); z ~ lol(m, 1); m ~ gamma(2, 2)",
    "y ~ poisson(exp(X*b + high[area])); high ~ bernoulli(0.3)",
    "y ~ neg_binomial(exp(X*b), 1 / v); v ~ gamma(0.01, 0.01)",
    "y ~ poisson(exp(X*b + on)); on ~ bernoulli(share); share ~ beta(2, 2)",
    "y ~ poisson(exp(X*b + on[1:8] - on[9:16])); on[1:16] ~ bernoulli(share); share ~ beta(2, 2)",
    "y ~ poisson(rate[kind]); kind ~ categorical(c(1, 1)); rate[1:2] ~ gamma(2, exp(b))",
    "y ~ poisson(exp(X*b) + k[1]); k[1:3] ~ multinomial(5, c(1, 2, 3))",
    "y ~ poisson(1 + (k + m)); k[1:8] ~ poisson(exp(b)); m[1:8] ~ poisson(1)",
    ("y ~ poisson(exp(X*b + on)); on[1] ~ bernoulli(0.5);"
     "for (t in 2:8) { on[t] ~ bernoulli(0.1 + 0.8 * on[t - 1]) }"),
    "y ~ poisson(exp(X*b) + k + m); k ~ poisson(2); m ~ poisson(1)",
    "y ~ poisson(exp(X*b) * w); w[1:8] ~ gamma(2, 2)",
    "y ~ dnorm(X*b + u[year], t); u[1:3] ~ normal(0, s); s ~ half_normal(1); t ~ gamma(9, 1e-6)",
    "y ~ poisson(exp(X*b + on[1] - on[2])); on[1:2] ~ bernoulli(0.5)",
    ("y ~ normal(X*b + w, 1); w ~ gp(exp_cov(coords(x, x * x), 1, latent = false), s);"
     "s ~ gamma(4, 8)"),
};

static const Plan *plan_of(Arena *arena, const char *statements, const char *sampler) {
  const ModelFiles files = {
      .model = arena_format(arena,
                            "data { W = graph(\"edges.csv\", area); X = design(x) }\n"
                            "model { %s; b ~ normal(0, 2) }",
                            statements),
      .data = data,
      .edges = edges};
  const SamplerRequest request = {NULL, sampler};
  return plan_new(arena, model_at(arena, files, "").compiled->model, &request, sampler ? 1 : 0);
}

static Chain *started(Arena *arena, const Plan *plan) {
  Chain *chain = chain_new(arena, plan, &(ChainOptions){.seed = 3, .id = 1, .warmup = WARMUP});
  StartFailure failure;
  assert_true(chain_start(chain, &failure));
  return chain;
}

static Chain *reloaded(Arena *arena, const Plan *plan, Chain *chain) {
  Archive saving = archive_for_saving(arena);
  chain_archive(chain, &saving);
  Archive loading = archive_for_loading(saving.saved.items, saving.saved.count);
  Chain *copy = started(arena, plan);
  chain_archive(copy, &loading);
  assert_true(archive_is_spent(&loading));
  return copy;
}

static bool agree(const Plan *plan, Chain *a, Chain *b) {
  for (size_t v = 0; v < plan->model->variables.count; v++) {
    const NodeId id = plan->model->variables.items[v].unknown;
    if (id != NO_NODE && memcmp(state_value(chain_state(a), id), state_value(chain_state(b), id),
                                node_length(plan->model, id) * sizeof(double)) != 0)
      return false;
  }
  for (size_t s = 0; s < plan->steps.count; s++) {
    const Tally first = chain_tally(a, s), second = chain_tally(b, s);
    if (memcmp(&first, &second, sizeof first) != 0) return false;
  }
  return true;
}

static void check_plan(Arena *arena, const Plan *plan, const char *description) {
  Arena *home = arena_child(arena);
  Chain *undisturbed = started(arena, plan), *moved = started(home, plan);
  for (size_t sweep = 0; sweep < SWEEPS; sweep++) {
    Arena *next_home = arena_child(arena);
    moved = reloaded(next_home, plan, moved);
    arena_free(home);
    home = next_home;
    const uint64_t gap = chain_work(undisturbed) - chain_work(moved);
    chain_sweep(undisturbed);
    chain_sweep(moved);
    if (chain_work(undisturbed) - chain_work(moved) != gap)
      fail_msg("the work of sweep %zu differs: %s", sweep, description);
    if (!agree(plan, undisturbed, moved)) fail_msg("sweep %zu differs: %s", sweep, description);
  }
}

typedef LIST(const Sampler *) Samplers;

static void assert_met(const Samplers *met, const Sampler *sampler) {
  for (size_t i = 0; i < met->count; i++)
    if (met->items[i] == sampler) return;
  fail_msg("no model here is given to `%s`; add one that is", sampler->name);
}

TEST(every_sampler_continues_exactly) {
  Samplers met = {0};
  for (size_t m = 0; m < COUNT_OF(models); m++)
    for (size_t r = 0; r <= (m == 0 ? plan_sampler_count() : 0); r++) {
      const Plan *plan = plan_of(arena, models[m], r > 0 ? plan_sampler_name(r - 1) : NULL);
      check_plan(arena, plan, arena_format(arena, "request %zu, %s", r, models[m]));
      for (size_t s = 0; s < plan->steps.count; s++)
        PUSH(arena, met, plan->steps.items[s].sampler);
    }
  const Plan *product = plan_of(arena,
                                "y ~ poisson(exp(X*b + phi)); s ~ half_normal(1); rho ~ beta(2, 2);"
                                "phi ~ gmrf(kron(ar1(year, rho), icar(W)), s)",
                                "separable");
  check_plan(arena, product, "a separable factor");
  PUSH(arena, met, product->steps.items[0].sampler);
  for (size_t s = 0; s < sampler_count(); s++)
    assert_met(&met, sampler_at(s));
}

TEST(bytes_that_do_not_fit_are_refused) {
  const Plan *plan = plan_of(arena, models[0], NULL);
  Archive saving = archive_for_saving(arena);
  chain_archive(started(arena, plan), &saving);
  Archive cut = archive_for_loading(saving.saved.items, saving.saved.count - 1);
  chain_archive(started(arena, plan), &cut);
  assert_true(cut.failed);
  Archive foreign = archive_for_loading(saving.saved.items, saving.saved.count);
  chain_archive(started(arena, plan_of(arena, models[1], NULL)), &foreign);
  assert_true(foreign.failed);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_sampler_continues_exactly),
                                     cmocka_unit_test(bytes_that_do_not_fit_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
