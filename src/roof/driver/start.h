// The first ensemble of the default search, and the unit of its values.
#ifndef QROOF_ROOF_DRIVER_START_H
#define QROOF_ROOF_DRIVER_START_H

#include "roof/model/ensemble.h"

int starting_terms(const Roof *roof, const RoofOptions *options);
// Fills an empty ensemble, at random unless the options have a start. False if memory is short.
bool start_ensemble(Ensemble *ensemble, Objective *objective, const RoofOptions *options, Random *random);
// Or with the state's eigenvectors, and gives their value.
bool spectral_ensemble(Ensemble *ensemble, double *value, const Objective *objective, Random *random);

#endif
