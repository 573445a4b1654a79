// Asks the system's headers for what they have beyond POSIX, so it comes before any of them.
#ifndef TGM_OS_POSIX_EXTENSIONS_H
#define TGM_OS_POSIX_EXTENSIONS_H

#define _GNU_SOURCE 1      // NOLINT(bugprone-reserved-identifier)
#define _DARWIN_C_SOURCE 1 // NOLINT(bugprone-reserved-identifier)

#endif
