// Loads plug-ins, remembers their hashes, and finds their functions.
#include "src/plugin/libraries.h"

#include "os/files.h"
#include "os/native_code.h"
#include "src/text/listing.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { MAX_PLUGINS = 32 };

typedef struct Plugin {
  SharedLibrary *library;
  char *path;
  XXH128_hash_t hash; // of its bytes
} Plugin;

// Loaded code belongs to the whole process, and so does this list.
static struct {
  Plugin items[MAX_PLUGINS];
  size_t count;
} plugins;

static bool hash_file(const char *path, XXH128_hash_t *hash) {
  FILE *stream = os_open_stream(path, "r");
  if (!stream) return false;
  XXH3_state_t state;
  XXH3_INITSTATE(&state);
  (void)XXH3_128bits_reset(&state);
  char bytes[BUFSIZ];
  for (size_t count; (count = fread(bytes, 1, sizeof bytes, stream)) > 0;)
    (void)XXH3_128bits_update(&state, bytes, count);
  *hash = XXH3_128bits_digest(&state);
  const bool read = !ferror(stream);
  return fclose(stream) == 0 && read;
}

// `path` has a slash, so that the system's folders are not searched. Returns a fault, or NULL.
static const char *open_library(const char *path) {
  FileStatus status;
  const int error = os_status(path, &status);
  if (error) return strerror(error);
  if (status.kind != ENTRY_FILE) return "it is not a file";
  if (plugins.count == MAX_PLUGINS) return "there may be up to 32 plug-ins";
  Plugin plugin = {0};
  if (!hash_file(path, &plugin.hash)) return strerror(errno);
  const char *fault = NULL;
  plugin.library = os_library_load(path, &fault);
  if (!plugin.library) return fault;
  if (os_is_c_library(plugin.library))
    return "it is the C library, which would let a model do anything";
  for (size_t i = 0; i < plugins.count; i++)
    if (plugins.items[i].library == plugin.library) return NULL;
  if (!(plugin.path = strdup(path))) return strerror(ENOMEM);
  plugins.items[plugins.count++] = plugin;
  return NULL;
}

bool plugin_load(Arena *arena, Messages *messages, const char *path) {
  const char *fault =
      open_library(os_path_base(path) != path ? path : arena_format(arena, "./%s", path));
  if (!fault) return true;
  report_error(messages, (Span){0}, "cannot load the plug-in `%s`: %s", path, fault);
  report_note(messages, (Span){0},
              "--plugin takes the path of a shared library, such as `cc -shared -fPIC mine.c -o "
              "mine.so -lm` makes");
  return false;
}

static const char *marked_names(const Inputs *inputs) {
  Listing names = {0};
  for (size_t i = 0; i < inputs->plugins.count; i++)
    listing_add(inputs->arena, &names, "`%s`", inputs->plugins.items[i].name);
  return listing_text(inputs->arena, &names);
}

bool plugins_are_loaded(const Inputs *inputs, const char *name, Span span) {
  if (plugins.count > 0) return true;
  report_error(inputs->messages, span,
               "`%s` is native code, which no file can load by itself: if you trust the library "
               "that holds it, add `--plugin LIBRARY` to the command",
               name);
  if (inputs->plugins.count > 0)
    report_note(inputs->messages, (Span){0}, "the run was made with %s", marked_names(inputs));
  return false;
}

// A library that was only built again has other bytes too, so a difference is no error.
static void mark_used(Inputs *inputs, const Plugin *plugin) {
  Arena *arena = inputs->arena;
  const char *path = plugin->path;
  const PluginMark mark = {
      os_path_base(path),
      arena_format(arena, "%016" PRIx64 "%016" PRIx64, plugin->hash.high64, plugin->hash.low64)};
  for (size_t i = 0; i < inputs->plugins.count; i++)
    if (strcmp(inputs->plugins.items[i].hash, mark.hash) == 0) return;
  if (inputs->sealed && inputs->plugins.count > 0)
    report_warning(inputs->messages, (Span){0},
                   "%s is not, byte for byte, the plug-in that the run was made with (%s): if its "
                   "functions have changed, these results mix two models",
                   path, marked_names(inputs));
  PUSH(arena, inputs->plugins, mark);
}

Address plugin_function(Inputs *inputs, const char *symbol, Span span) {
  Arena *arena = inputs->arena;
  Messages *messages = inputs->messages;
  Listing all = {0}, holders = {0};
  void *address = NULL;
  const Plugin *holder = NULL;
  for (size_t i = 0; i < plugins.count; i++) {
    void *own = symbol[0] == '_' ? NULL : os_library_symbol(plugins.items[i].library, symbol);
    listing_add(arena, &all, "%s", plugins.items[i].path);
    if (own) listing_add(arena, &holders, "%s", plugins.items[i].path);
    if (own) address = own, holder = &plugins.items[i];
  }
  if (!holder)
    report_error(messages, span,
                 "`%s` is not defined in %s: it must be the plug-in's own function, not `static`, "
                 "and in C++ `extern \"C\"`",
                 symbol, listing_text(arena, &all));
  else if (holders.count > 1)
    report_error(messages, span, "`%s` is in several plug-ins (%s): rename it in all but one",
                 symbol, listing_text(arena, &holders));
  else if (!os_is_function(address))
    report_error(messages, span, "`%s` in %s is a variable, not a function", symbol,
                 holders.shown[0]);
  else
    mark_used(inputs, holder);
  return holders.count == 1 && os_is_function(address) ? (Address)address : NULL;
}
