// The last step of either method: the decomposition that is returned, and its exact value.
#ifndef QROOF_ROOF_DRIVER_CONCLUDE_H
#define QROOF_ROOF_DRIVER_CONCLUDE_H

#include "roof/model/run.h"
#include "roof/model/solution.h"

// Merges equal terms, drops empty and needless ones, and evaluates.
bool conclude(Solution *solution, const Objective *objective, Run *run);

#endif
