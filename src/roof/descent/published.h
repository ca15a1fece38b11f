// The published descent, unimproved: L-BFGS on a fixed chart of St(2d, d), from a uniformly random start.
#ifndef QROOF_ROOF_DESCENT_PUBLISHED_H
#define QROOF_ROOF_DESCENT_PUBLISHED_H

#include "roof/model/ensemble.h"
#include "roof/model/run.h"

int published_terms(const Roof *roof, const RoofOptions *options);
double published_bytes(const Roof *roof, const RoofOptions *options);

// Fills an empty ensemble. `settled` is false if the iterations ran out.
bool descend_as_published(Ensemble *ensemble, bool *settled, const Objective *objective, const RoofOptions *options,
                          Run *run);

#endif
