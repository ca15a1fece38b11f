// What a scan explores: the height f(ψ) - <ψ|W|ψ> above a solution's witness, whose terms are known minima.
#ifndef QROOF_ROOF_ORACLE_LANDSCAPE_H
#define QROOF_ROOF_ORACLE_LANDSCAPE_H

#include "roof/model/solution.h"

enum { NO_TERM = -1 };

typedef struct {
  const Objective *objective;
  const Solution *solution;
  double precision; // of a height near zero
  // The distinct terms, as bras whose product with a row is its overlap in X with the normalised term.
  int term_count;
  Complex *bras;
} Landscape;

// False if memory is short.
bool landscape_init(Landscape *landscape, Arena *arena, const Objective *objective, const Solution *solution,
                    double precision);

#endif
