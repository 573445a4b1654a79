// Values that the user gives to names of the model, on the command line or in a file.
#ifndef TGM_RUN_SETTINGS_H
#define TGM_RUN_SETTINGS_H

#include "src/data/inputs.h"

typedef struct Setting {
  const char *name; // "b", or "b[size]"
  LIST(double) values;
  Span span;
  bool optional; // from a summary, whose rows for what is not sampled are passed over
} Setting;

typedef LIST(Setting) Settings;
typedef LIST(Settings) SettingsByChain;

// On failure each reports errors and returns false.

// "nu=2,b=1,0.7,phi[37009]=0". `option` names the source, for messages.
bool settings_parse(Inputs *inputs, const char *option, const char *text, Settings *settings);

// JSON: an object of numbers and arrays, or an array of such objects, one for each chain.
// CSV: a column for each name; or the columns `parameter` and `value`; or a run's summary.csv.
bool settings_read(Inputs *inputs, const InputFile *file, SettingsByChain *chains);

#endif
