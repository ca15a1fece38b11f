// The choice of each term's constant.
#ifndef QROOF_ROOF_MODEL_CONSTANTS_H
#define QROOF_ROOF_MODEL_CONSTANTS_H

#include "roof/model/ensemble.h"

// Gives each term the constant that serves it best. `largest`, which may be NULL, is the largest size of the formula on
// any term. False if memory is short.
bool ensemble_choose_constants(Ensemble *ensemble, double *largest, const Objective *objective);

#endif
