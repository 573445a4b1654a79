// Tries a plug-in's routines before a model relies on them.
#ifndef TGM_PLUGIN_TRIAL_H
#define TGM_PLUGIN_TRIAL_H

#include "src/plugin/native.h"

// A shared library does not record its functions' types, so a wrong declaration shows only when it
// is called. The calls are made in a child process, at a few points. False, after an error, if a
// routine crashes, reads more arguments than it has, or disagrees with the others.
bool routines_pass_trial(Arena *arena, Messages *messages, const Routines *routines);

#endif
