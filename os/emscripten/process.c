// The command's process under Emscripten. The link sets the size of its stack.
#include "os/process.h"

#include "os/emscripten/host.h"
#include "os/emscripten/interrupts.h"

static atomic_bool interrupted;

int os_run_main(int (*body)(int argc, char **argv), int argc, char **argv) {
  static char buffer[1 << 14];
  (void)setvbuf(stdout, buffer, os_is_terminal(stdout) ? _IOLBF : _IOFBF, sizeof buffer);
  const int status = body(argc, argv);
  (void)fflush(stdout);
  return status;
}

bool os_is_terminal(FILE *stream) {
  return host_is_terminal(fileno(stream));
}

const atomic_bool *os_catch_interrupts(void) {
  host_catch_interrupts();
  return &interrupted;
}

void poll_interrupts(void) {
  if (host_is_interrupted()) interrupted = true;
}
