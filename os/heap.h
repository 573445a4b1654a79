// Sets up the C library's heap for a short-lived program.
#ifndef TGM_OS_HEAP_H
#define TGM_OS_HEAP_H

// Makes the first few megabytes cheap to touch. It affects the whole process, so it is for `main`
// and not for a library.
void os_prepare_heap(void);

#endif
