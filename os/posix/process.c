// The main thread's stack, the terminal and signals on POSIX systems.
#include "os/process.h"

#include "os/machine.h"
#include "os/threads.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static atomic_bool interrupted;
static atomic_llong interrupted_at; // in milliseconds

typedef struct MainCall {
  int (*body)(int argc, char **argv);
  int argc;
  char **argv;
  int status;
} MainCall;

static void call_main(void *context) {
  MainCall *call = context;
  call->status = call->body(call->argc, call->argv);
}

// The first thread's stack was fixed before the program began, so a small one is left for another.
int os_run_main(int (*body)(int argc, char **argv), int argc, char **argv) {
  (void)signal(SIGXFSZ, SIG_IGN);
  MainCall call = {body, argc, argv, EXIT_FAILURE};
  struct rlimit stack;
  Thread thread;
  if (getrlimit(RLIMIT_STACK, &stack) == 0 && stack.rlim_cur < STACK_BYTES &&
      os_thread_start(&thread, call_main, &call))
    os_thread_join(&thread);
  else
    call_main(&call);
  return call.status;
}

bool os_is_terminal(FILE *stream) {
  const char *kind = getenv("TERM");
  return isatty(fileno(stream)) && !(kind && strcmp(kind, "dumb") == 0);
}

// One request may arrive twice, by way of the process and of its group.
static void on_signal(int number) {
  const long long now = (long long)(1000 * os_elapsed_seconds());
  long long first = 0;
  if (!atomic_compare_exchange_strong(&interrupted_at, &first, now) && now - first >= 1000)
    _exit(128 + number);
  interrupted = true;
}

const atomic_bool *os_catch_interrupts(void) {
  static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
  const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
    struct sigaction earlier; // nohup and the like have their way
    if (sigaction(numbers[i], NULL, &earlier) == 0 && earlier.sa_handler != SIG_IGN)
      (void)sigaction(numbers[i], &action, NULL);
  }
  return &interrupted;
}
