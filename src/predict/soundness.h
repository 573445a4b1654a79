// Checks that adding the new rows left the fitted model as it was, and warns of what is doubtful.
#ifndef TGM_PREDICT_SOUNDNESS_H
#define TGM_PREDICT_SOUNDNESS_H

#include "src/predict/predictor.h"

// If it did not: an error, and false.
bool predictor_is_sound(Arena *arena, Messages *messages, const Predictor *predictor);

#endif
