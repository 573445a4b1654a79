// Tells Emscripten's linker that os/emscripten/host.h, and the standard streams, are Module.host's.
/* global mergeInto, LibraryManager */

const names = `status name_is_taken same_file make_directory check_writable remove_file
  remove_directory rename sync list open close size read write truncate lock has_windows_paths
  is_terminal catch_interrupts is_interrupted elapsed_seconds cpu_seconds random`;

for (const name of [...names.split(/\s+/).map((word) => `host_${word}`), "fd_read", "fd_write"])
  mergeInto(LibraryManager.library, {
    [name]: new Function("a", "b", "c", "d", `return Module["host"]["${name}"](a, b, c, d);`),
  });

// The libraries look for a few files, such as /dev/urandom, and manage without.
mergeInto(LibraryManager.library, {
  __syscall_open: function () {
    return -44; // ENOENT
  },
});
