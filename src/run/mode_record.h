// Describes the modes that the search found in the user's terms, to be stored with the run.
#ifndef TGM_RUN_MODE_RECORD_H
#define TGM_RUN_MODE_RECORD_H

#include "runtime/modes/modes.h"
#include "src/run/recorder.h"
#include "src/store/stored_modes.h"

StoredModes record_modes(Arena *arena, const Compiled *compiled, const Recorder *recorder,
                         const Modes *modes);

#endif
