// Hands out OpenBLAS's work buffers, in place of its own allocator.
//
// In Debian's serial build that allocator has no lock, so two threads can share a buffer and get
// wrong answers, and it tries for ever when there is no memory. The linker's --wrap sends both
// requests here. A buffer is kept for reuse, so once there is one, every request can be met.
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

// OpenBLAS's BUFFER_SIZE on x86-64, and a page. It touches only as much as the matrices need.
enum { PAGE = 4096, BUFFER_SIZE = (128 << 20) + PAGE };

typedef struct Buffer {
  struct Buffer *next; // while it is idle
} Buffer;

Buffer *take_buffer(int position) __asm__("__wrap_blas_memory_alloc");
void return_buffer(Buffer *buffer) __asm__("__wrap_blas_memory_free");

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t returned = PTHREAD_COND_INITIALIZER;
static Buffer *idle;
static bool any_allocated;

// Short of memory, threads take turns. NULL only if there has never been room for a buffer.
Buffer *take_buffer(int position __attribute__((unused))) {
  pthread_mutex_lock(&lock);
  Buffer *buffer = idle ? NULL : aligned_alloc(PAGE, BUFFER_SIZE);
  any_allocated |= buffer != NULL;
  if (!buffer && any_allocated) {
    while (!idle)
      pthread_cond_wait(&returned, &lock);
    buffer = idle;
    idle = buffer->next;
  }
  pthread_mutex_unlock(&lock);
  return buffer;
}

void return_buffer(Buffer *buffer) {
  pthread_mutex_lock(&lock);
  buffer->next = idle;
  idle = buffer;
  pthread_cond_signal(&returned);
  pthread_mutex_unlock(&lock);
}
