// The command's arguments, console and Ctrl-C on Windows. The link sets the size of its stack.
#include "os/process.h"

#include "os/machine.h"
#include "os/windows/win32.h"

#include <fcntl.h>
#include <io.h>
#include <shellapi.h>
#include <stdlib.h>

enum { INTERRUPTED_STATUS = 130 }; // as a POSIX shell reports SIGINT

// The console outlives the command, and must be left as it was found.
static UINT earlier_code_page;
static atomic_bool catching, interrupted;
static atomic_llong interrupted_at; // in milliseconds

static void restore_console(void) {
  if (earlier_code_page) (void)SetConsoleOutputCP(earlier_code_page);
}

// Windows calls this on a thread of its own. When the console's window is closing it ends the
// process as soon as this returns, and otherwise after five seconds, which serve to save the run.
static BOOL WINAPI on_request(DWORD request) {
  const long long now = (long long)(1000 * os_elapsed_seconds());
  long long first = 0;
  const bool repeated =
      !atomic_compare_exchange_strong(&interrupted_at, &first, now) && now - first >= 1000;
  if (!catching || repeated) {
    restore_console();
    (void)TerminateProcess(GetCurrentProcess(), INTERRUPTED_STATUS);
  }
  interrupted = true;
  if (request != CTRL_C_EVENT && request != CTRL_BREAK_EVENT) Sleep(INFINITE);
  return TRUE;
}

// Those that main was given have lost whatever the system's code page cannot spell. They last as
// long as the process.
static char **utf8_arguments(int *count) {
  wchar_t **wide = CommandLineToArgvW(GetCommandLineW(), count);
  char **words = wide ? calloc((size_t)*count + 1, sizeof *words) : NULL;
  bool whole = words;
  for (int i = 0; whole && i < *count; i++)
    whole = (words[i] = utf8_of(wide[i])) != NULL;
  (void)LocalFree(wide);
  if (!whole) free(words);
  return whole ? words : NULL;
}

int os_run_main(int (*body)(int argc, char **argv), int argc, char **argv) {
  argv = utf8_arguments(&argc);
  if (!argv) return EXIT_FAILURE;
  for (int descriptor = 0; descriptor <= 2; descriptor++)
    (void)_setmode(descriptor, _O_BINARY);
  (void)_setmaxstdio(2048);
  earlier_code_page = GetConsoleOutputCP();
  (void)SetConsoleCtrlHandler(on_request, TRUE);
  (void)SetConsoleOutputCP(CP_UTF8);
  const int status = body(argc, argv);
  (void)fflush(NULL);
  restore_console();
  return status;
}

// Consoles understand escapes from Windows 10 on, once they are asked to.
bool os_is_terminal(FILE *stream) {
  HANDLE handle = (HANDLE)_get_osfhandle(_fileno(stream)); // NOLINT(performance-no-int-to-ptr)
  DWORD mode;
  return GetConsoleMode(handle, &mode) &&
         SetConsoleMode(handle,
                        mode | ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

const atomic_bool *os_catch_interrupts(void) {
  catching = true;
  return &interrupted;
}
