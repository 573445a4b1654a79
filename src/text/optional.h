// The libraries that a build may leave out, each of which serves one feature.
#ifndef TGM_TEXT_OPTIONAL_H
#define TGM_TEXT_OPTIONAL_H

#include "src/text/messages.h"

// As `make` was given them in WITHOUT: "sqlite tiff", or usually "".
extern const char libraries_left_out[];

// If this build lacks the library: an error that it cannot do `task`, and false.
bool require_library(Messages *messages, Span span, const char *library, const char *task);

#endif
