// Loads GEOS when the command first calls it. With the C++ library that it needs, it takes longer
// to load than all the rest of tgmc, and only polygons and meshes use it.
//
// These definitions stand in for the library's at link time. A function that is missing here is
// linked in the usual way, which only makes every start slower again.
#define GEOS_USE_ONLY_R_API
#include <dlfcn.h>
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): ours are only passed on
#include <geos_c.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

// If it is missing, the process ends as the system's loader would have ended it.
static void *find(void *_Atomic *found, const char *name) {
  void *function = atomic_load(found);
  if (function) return function;
  void *library = dlopen("libgeos_c.so.1", RTLD_LAZY);
  function = library ? dlsym(library, name) : NULL;
  if (!function) {
    (void)fprintf(stderr, "tgmc: error: polygons and meshes need the GEOS library: %s\n",
                  dlerror());
    exit(EXIT_FAILURE);
  }
  atomic_store(found, function);
  return function;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and lists
#define STAND_IN(Result, name, parameters, arguments, give)                                        \
  Result name parameters {                                                                         \
    static void *_Atomic found;                                                                    \
    give((Result(*) parameters)find(&found, #name)) arguments;                                     \
  }
#define LATE(Result, name, parameters, arguments)                                                  \
  STAND_IN(Result, name, parameters, arguments, return )
#define LATE_VOID(name, parameters, arguments) STAND_IN(void, name, parameters, arguments, )
// NOLINTEND(bugprone-macro-parentheses)

typedef GEOSContextHandle_t Handle;
typedef GEOSGeometry Shape;
typedef GEOSPreparedGeometry Prepared;

LATE(int, GEOSArea_r, (Handle geos, const Shape *a, double *b), (geos, a, b))
LATE(Shape *, GEOSBoundary_r, (Handle geos, const Shape *a), (geos, a))
LATE(GEOSMessageHandler_r, GEOSContext_setErrorMessageHandler_r,
     (Handle geos, GEOSMessageHandler_r a, void *b), (geos, a, b))
LATE(Shape *, GEOSConvexHull_r, (Handle geos, const Shape *a), (geos, a))
LATE(GEOSCoordSequence *, GEOSCoordSeq_copyFromBuffer_r,
     (Handle geos, const double *a, unsigned int b, int c, int d), (geos, a, b, c, d))
LATE(int, GEOSCoordSeq_getSize_r, (Handle geos, const GEOSCoordSequence *a, unsigned int *b),
     (geos, a, b))
LATE(int, GEOSCoordSeq_getXY_r,
     (Handle geos, const GEOSCoordSequence *a, unsigned int b, double *c, double *d),
     (geos, a, b, c, d))
LATE(Shape *, GEOSDelaunayTriangulation_r, (Handle geos, const Shape *a, double b, int c),
     (geos, a, b, c))
LATE_VOID(GEOSFree_r, (Handle geos, void *a), (geos, a))
LATE(int, GEOSGeomTypeId_r, (Handle geos, const Shape *a), (geos, a))
LATE(Shape *, GEOSGeom_clone_r, (Handle geos, const Shape *a), (geos, a))
LATE(Shape *, GEOSGeom_createCollection_r, (Handle geos, int a, Shape **b, unsigned int c),
     (geos, a, b, c))
LATE(Shape *, GEOSGeom_createLineString_r, (Handle geos, GEOSCoordSequence *a), (geos, a))
LATE(Shape *, GEOSGeom_createLinearRing_r, (Handle geos, GEOSCoordSequence *a), (geos, a))
LATE(Shape *, GEOSGeom_createPointFromXY_r, (Handle geos, double a, double b), (geos, a, b))
LATE(Shape *, GEOSGeom_createPoint_r, (Handle geos, GEOSCoordSequence *a), (geos, a))
LATE(Shape *, GEOSGeom_createPolygon_r, (Handle geos, Shape *a, Shape **b, unsigned int c),
     (geos, a, b, c))
LATE(Shape *, GEOSGeom_createRectangle_r, (Handle geos, double a, double b, double c, double d),
     (geos, a, b, c, d))
LATE_VOID(GEOSGeom_destroy_r, (Handle geos, Shape *a), (geos, a))
LATE(const GEOSCoordSequence *, GEOSGeom_getCoordSeq_r, (Handle geos, const Shape *a), (geos, a))
LATE(int, GEOSGeom_getExtent_r,
     (Handle geos, const Shape *a, double *b, double *c, double *d, double *e),
     (geos, a, b, c, d, e))
LATE(const Shape *, GEOSGetExteriorRing_r, (Handle geos, const Shape *a), (geos, a))
LATE(const Shape *, GEOSGetGeometryN_r, (Handle geos, const Shape *a, int b), (geos, a, b))
LATE(int, GEOSGetNumGeometries_r, (Handle geos, const Shape *a), (geos, a))
LATE(GEOSMakeValidParams *, GEOSMakeValidParams_create_r, (Handle geos), (geos))
LATE_VOID(GEOSMakeValidParams_destroy_r, (Handle geos, GEOSMakeValidParams *a), (geos, a))
LATE(int, GEOSMakeValidParams_setKeepCollapsed_r, (Handle geos, GEOSMakeValidParams *a, int b),
     (geos, a, b))
LATE(int, GEOSMakeValidParams_setMethod_r,
     (Handle geos, GEOSMakeValidParams *a, enum GEOSMakeValidMethods b), (geos, a, b))
LATE(Shape *, GEOSMakeValidWithParams_r,
     (Handle geos, const Shape *a, const GEOSMakeValidParams *b), (geos, a, b))
LATE(int, GEOSNormalize_r, (Handle geos, Shape *a), (geos, a))
LATE(const Prepared *, GEOSPrepare_r, (Handle geos, const Shape *a), (geos, a))
LATE(int, GEOSPreparedDistance_r, (Handle geos, const Prepared *a, const Shape *b, double *c),
     (geos, a, b, c))
LATE_VOID(GEOSPreparedGeom_destroy_r, (Handle geos, const Prepared *a), (geos, a))
LATE(char, GEOSPreparedIntersects_r, (Handle geos, const Prepared *a, const Shape *b), (geos, a, b))
LATE(GEOSSTRtree *, GEOSSTRtree_create_r, (Handle geos, size_t a), (geos, a))
LATE_VOID(GEOSSTRtree_destroy_r, (Handle geos, GEOSSTRtree *a), (geos, a))
LATE_VOID(GEOSSTRtree_insert_r, (Handle geos, GEOSSTRtree *a, const Shape *b, void *c),
          (geos, a, b, c))
LATE_VOID(GEOSSTRtree_query_r,
          (Handle geos, GEOSSTRtree *a, const Shape *b, GEOSQueryCallback c, void *d),
          (geos, a, b, c, d))
LATE(Shape *, GEOSUnaryUnion_r, (Handle geos, const Shape *a), (geos, a))
LATE_VOID(GEOS_finish_r, (Handle geos), (geos))
LATE(Handle, GEOS_init_r, (void), ())
LATE(char, GEOSisEmpty_r, (Handle geos, const Shape *a), (geos, a))
LATE(char, GEOSisValidDetail_r, (Handle geos, const Shape *a, int b, char **c, Shape **d),
     (geos, a, b, c, d))
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
