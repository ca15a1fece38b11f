// The course of the default search: one stage for a smooth formula, and ever narrower smoothing for one with kinks.
#ifndef QROOF_ROOF_DRIVER_STAGES_H
#define QROOF_ROOF_DRIVER_STAGES_H

#include "roof/driver/rounds.h"

bool search_smooth(Driver *driver);
// `objective` is the driver's own, whose kink unit it sets.
bool search_kinked(Driver *driver, Objective *objective);

#endif
