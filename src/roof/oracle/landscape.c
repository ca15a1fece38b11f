#include "roof/oracle/landscape.h"

#include "roof/tuning.h"

static bool is_known(const Landscape *landscape, const Complex *row, double share) {
  const size_t rank = (size_t)landscape->objective->rank;
  for (const Complex *bra = landscape->bras; bra < landscape->bras + landscape->term_count * rank; bra += rank) {
    Complex overlap = 0;
    for (size_t j = 0; j < rank; j++)
      overlap += times(bra[j], row[j]);
    if (abs2(overlap) > TWIN_LIKENESS * share)
      return true;
  }
  return false;
}

// A term on its way out need not be a minimum.
bool landscape_init(Landscape *landscape, Arena *arena, const Objective *objective, const Solution *solution,
                    double precision) {
  const Ensemble *ensemble = &solution->ensemble;
  const size_t rank = (size_t)objective->rank;
  *landscape = (Landscape){objective, solution, precision, .bras = ARENA_ARRAY(arena, Complex, ensemble->count * rank)};
  for (int i = 0; landscape->bras && i < ensemble->count; i++) {
    const Complex *row = ensemble_row(ensemble, i);
    const double share = row_share(row, objective);
    if (share < LEAST_SHARE || is_known(landscape, row, share))
      continue;
    Complex *bra = landscape->bras + landscape->term_count++ * rank;
    for (size_t j = 0; j < rank; j++)
      bra[j] = conj(row[j]) * (objective->inverse_metric[j] / sqrt(share));
  }
  return landscape->bras;
}
