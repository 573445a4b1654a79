// The command's process: its start, its terminal, and requests to stop.
#ifndef TGM_OS_PROCESS_H
#define TGM_OS_PROCESS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

// Returns what `body` does. It gets its arguments in UTF-8, a stack of STACK_BYTES and standard
// streams that change no bytes, and passing a limit on a file's size is merely a failed write.
int os_run_main(int (*body)(int argc, char **argv), int argc, char **argv);

// Whether a person sees the stream, on a terminal that understands ANSI escapes.
bool os_is_terminal(FILE *stream);

// From now on Ctrl-C, or a request to terminate, sets this flag. If it comes again a second or more
// later, it ends the process.
const atomic_bool *os_catch_interrupts(void);

#endif
