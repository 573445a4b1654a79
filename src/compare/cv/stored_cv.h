// A cross-validation on disk: run.json beside three CSV files. Needs no compiled model.
#ifndef TGM_COMPARE_CV_STORED_CV_H
#define TGM_COMPARE_CV_STORED_CV_H

#include "src/compare/cv/result.h"
#include "src/store/destination.h"

// Whether the directory says that it holds one. Reports nothing.
bool folder_holds_cv(Arena *arena, const char *path);

// On failure each of these reports an error, and returns NULL or false.

// Returns the directory's path.
const char *cv_save(Arena *arena, Messages *messages, const Destination *destination,
                    const CvResult *result);
bool cv_open(Arena *arena, Messages *messages, const char *path, CvResult *result);
// Joins the folds of jobs that differ only in --fold.
bool cv_pool(Arena *arena, Messages *messages, const char *const *paths, size_t count,
             CvResult *result);

#endif
