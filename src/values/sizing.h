// The former name of shape_inference.h.
#include "src/values/shape_inference.h"
