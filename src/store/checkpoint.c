// Reads and writes a checkpoint: a line that names the build, that build's bytes, and a checksum.
#include "src/store/checkpoint.h"

#include "os/files.h"
#include "os/machine.h"
#include "src/store/version.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <xxhash.h>

// The instructions by which our kernels and libm's are chosen.
static const char *instructions(void) {
#if defined(TGM_PORTABLE)
  return "portable";
#elif defined(__x86_64__) && defined(__linux__)
  if (__builtin_cpu_supports("avx512vl")) return "AVX-512";
  if (__builtin_cpu_supports("avx2")) return __builtin_cpu_is("amd") ? "AMD AVX2" : "AVX2";
  return "SSE2";
#else
  return "generic";
#endif
}

static char *maker_line(Arena *arena) {
  const Platform platform = os_platform();
  return arena_format(arena, "tgmc " TGMC_VERSION " (%s %s, %s, compiler " __VERSION__ ")\n",
                      platform.processor, instructions(), platform.c_library);
}

// The seed ties the file to its chain and its run.
static uint64_t checksum(Arena *arena, const Run *run, size_t chain, Bytes bytes) {
  const Manifest *manifest = &run->manifest;
  const char *identity = arena_format(
      arena, "%" PRIu64 " %" PRIu64 " %zu %zu %s", manifest->chains.items[chain].id, manifest->seed,
      manifest->options.warmup, manifest->options.thin, manifest->layout_hash);
  uint64_t seed = XXH3_64bits(identity, strlen(identity));
  for (size_t i = 0; i < manifest->inputs.count; i++) {
    const char *hash = manifest->inputs.items[i].hash;
    seed = XXH3_64bits_withSeed(hash, strlen(hash), seed);
  }
  return XXH3_64bits_withSeed(bytes.data, bytes.size, seed);
}

Archive tuning_begin(Arena *arena, const Run *run, size_t chain, size_t draws) {
  Archive archive = archive_for_saving(arena);
  char *maker = maker_line(arena);
  archive_bytes(&archive, maker, strlen(maker));
  archive_expect(&archive, run->manifest.chains.items[chain].id);
  ARCHIVE(&archive, draws);
  return archive;
}

static bool fallback_is_due(Arena *arena, const Run *run, const char *fallback) {
  if (os_exists(fallback)) return file_is_old(fallback);
  return folder_is_old(&(Folder){arena, NULL, run->folder.path});
}

int tuning_write(Archive *archive, const Run *run, size_t chain) {
  Arena *arena = archive->arena;
  const ChainFiles *files = &run->files.items[chain];
  uint64_t sum = checksum(arena, run, chain, (Bytes){archive->saved.items, archive->saved.count});
  ARCHIVE(archive, sum);
  const Bytes bytes = {archive->saved.items, archive->saved.count};
  int error = file_replace(arena, files->tuning, bytes, CACHED);
  if (error || !fallback_is_due(arena, run, files->fallback)) return error;
  error = run_sync_chain(arena, run, chain);
  return error ? error : file_replace(arena, files->fallback, bytes, SYNCED);
}

static Tuning read_from(Arena *arena, const Run *run, size_t chain, const char *path) {
  Bytes bytes = file_read(arena, path);
  if (!bytes.data) return (Tuning){.state = errno == ENOENT ? TUNING_ABSENT : TUNING_DAMAGED};
  uint64_t sum;
  if (bytes.size < sizeof sum) return (Tuning){.state = TUNING_DAMAGED};
  bytes.size -= sizeof sum;
  memcpy(&sum, bytes.data + bytes.size, sizeof sum);
  const unsigned char *line_end = memchr(bytes.data, '\n', bytes.size);
  if (sum != checksum(arena, run, chain, bytes) || !line_end)
    return (Tuning){.state = TUNING_DAMAGED};

  const size_t length = (size_t)(line_end - bytes.data) + 1;
  const char *ours = maker_line(arena);
  if (length != strlen(ours) || memcmp(bytes.data, ours, length) != 0)
    return (Tuning){.state = TUNING_FOREIGN,
                    .maker = arena_text(arena, (const char *)bytes.data, length - 1)};
  Tuning tuning = {.rest = archive_for_loading(line_end + 1, bytes.size - length)};
  archive_expect(&tuning.rest, run->manifest.chains.items[chain].id);
  archive_count(&tuning.rest, &tuning.draws, run->manifest.options.draws);
  tuning.state = tuning.rest.failed ? TUNING_DAMAGED : TUNING_SOUND;
  return tuning;
}

static bool is_usable(const Run *run, const ChainFiles *files, const Tuning *tuning) {
  return tuning->state == TUNING_SOUND && tuning->draws <= files->set[SET_MONITORED].count &&
         subset_size(&run->manifest.options, tuning->draws) <= files->set[SET_SUBSET].count;
}

// What another version drew after the fallback could not be drawn again, so it is not given up.
Tuning tuning_read(Arena *arena, const Run *run, size_t chain) {
  const ChainFiles *files = &run->files.items[chain];
  const Tuning latest = read_from(arena, run, chain, files->tuning);
  if (latest.state == TUNING_FOREIGN || is_usable(run, files, &latest)) return latest;
  const Tuning fallback = read_from(arena, run, chain, files->fallback);
  return is_usable(run, files, &fallback) ? fallback : latest;
}
