// Makes Debian's serial OpenBLAS safe to call from several threads.
//
// That build starts no threads of its own, but hands out its work buffers without a lock, so that
// two callers can share one and get wrong answers. The linker's --wrap sends both requests here.
#include <pthread.h>

void *unlocked_alloc(int position) __asm__("__real_blas_memory_alloc");
void unlocked_free(void *buffer) __asm__("__real_blas_memory_free");
void *locked_alloc(int position) __asm__("__wrap_blas_memory_alloc");
void locked_free(void *buffer) __asm__("__wrap_blas_memory_free");

static pthread_mutex_t buffers = PTHREAD_MUTEX_INITIALIZER;

void *locked_alloc(int position) {
  pthread_mutex_lock(&buffers);
  void *buffer = unlocked_alloc(position);
  pthread_mutex_unlock(&buffers);
  return buffer;
}

void locked_free(void *buffer) {
  pthread_mutex_lock(&buffers);
  unlocked_free(buffer);
  pthread_mutex_unlock(&buffers);
}
