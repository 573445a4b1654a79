// Makes CHOLMOD's nested dissection reproducible on several threads.
//
// It calls METIS, which seeds and draws from the C library's one generator. So calls take turns,
// and on a state of their own, which leaves the rand() of a program that uses libtgm as it was.
// The linker's --wrap sends them here.
#include <cholmod.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

typedef cholmod_factor *Analyse(cholmod_sparse *matrix, int *order, int *subset, size_t subset_size,
                                cholmod_common *common);
Analyse unlocked_analyse __asm__("__real_cholmod_analyze_p");
Analyse locked_analyse __asm__("__wrap_cholmod_analyze_p");

static pthread_mutex_t generator = PTHREAD_MUTEX_INITIALIZER;

cholmod_factor *locked_analyse(cholmod_sparse *matrix, int *order, int *subset, size_t subset_size,
                               cholmod_common *common) {
  if (common->method[0].ordering != CHOLMOD_NESDIS)
    return unlocked_analyse(matrix, order, subset, subset_size, common);
  int32_t state[32]; // as large as the default one
  pthread_mutex_lock(&generator);
  char *callers = initstate(1, (char *)state, sizeof state);
  cholmod_factor *factor = unlocked_analyse(matrix, order, subset, subset_size, common);
  (void)setstate(callers);
  pthread_mutex_unlock(&generator);
  return factor;
}
