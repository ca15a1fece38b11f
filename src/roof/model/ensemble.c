#include "roof/model/ensemble.h"

#include "matrix/algebra.h"
#include "matrix/spectra.h"

#include <stdlib.h>
#include <string.h>

// A row with a smaller share has no direction to speak of.
static const double EMPTY_SHARE = 1e-20;

void ensemble_clear(Ensemble *ensemble) {
  free(ensemble->rows);
  free(ensemble->constants);
  *ensemble = (Ensemble){0};
}

static bool reserve(Ensemble *ensemble, int count, int columns) {
  ensemble->columns = columns;
  if (count <= ensemble->capacity)
    return true;
  const int capacity = round_up(count + count / 2, 16);
  Complex *rows = realloc(ensemble->rows, (size_t)capacity * columns * sizeof *rows);
  ensemble->rows = rows ? rows : ensemble->rows;
  int *constants = realloc(ensemble->constants, (size_t)capacity * sizeof *constants);
  ensemble->constants = constants ? constants : ensemble->constants;
  ensemble->capacity = rows && constants ? capacity : ensemble->capacity;
  return rows && constants;
}

Complex *ensemble_add(Ensemble *ensemble, int columns, int constant) {
  if (!reserve(ensemble, ensemble->count + 1, columns))
    return NULL;
  ensemble->constants[ensemble->count] = constant;
  return memset(ensemble_row(ensemble, ensemble->count++), 0, (size_t)columns * sizeof(Complex));
}

bool ensemble_append(Ensemble *ensemble, const Ensemble *more) {
  if (more->count == 0)
    return true;
  if (!reserve(ensemble, ensemble->count + more->count, more->columns))
    return false;
  memcpy(ensemble_row(ensemble, ensemble->count), more->rows, (size_t)more->count * more->columns * sizeof(Complex));
  memcpy(ensemble->constants + ensemble->count, more->constants, (size_t)more->count * sizeof(int));
  ensemble->count += more->count;
  return true;
}

bool ensemble_copy(Ensemble *copy, const Ensemble *ensemble) {
  copy->count = 0;
  return ensemble_append(copy, ensemble);
}

static void normalize_inner(Complex *inner, const Objective *objective) {
  for (int k = 0; k < objective->formula->inner_count; k++) {
    const size_t size = (size_t)objective_inner_size(objective, k);
    const double square = norm_squared(inner, size);
    if (square > 0)
      scale_vector(inner, size, 1 / sqrt(square));
    else
      inner[0] = 1;
    inner += size;
  }
}

void random_row(Complex *row, const Objective *objective, double share, Random *random) {
  random_gaussians(row, (size_t)objective->columns, random);
  for (int j = 0; j < objective->rank; j++)
    row[j] *= sqrt(share * objective->metric[j] / (2 * objective->rank));
  normalize_inner(row + objective->rank, objective);
}

static Complex overlap(const Complex *a, const Complex *b, const Objective *objective) {
  Complex sum = 0;
  for (int j = 0; j < objective->rank; j++)
    sum += times(conj(a[j]), b[j]) * objective->inverse_metric[j];
  return sum;
}

double row_share(const Complex *row, const Objective *objective) {
  return creal(overlap(row, row, objective));
}

bool row_is_empty(const Complex *row, const Objective *objective) {
  return !(row_share(row, objective) > EMPTY_SHARE);
}

double row_likeness(const Complex *a, const Complex *b, const Objective *objective) {
  return abs2(overlap(a, b, objective)) / (row_share(a, objective) * row_share(b, objective));
}

// The other rows shrink along the newcomer, by the factor √(1 - share).
bool ensemble_insert(Ensemble *ensemble, const Complex *row, int constant, double share, const Objective *objective) {
  const double given = row_share(row, objective), loss = (1 - sqrt(1 - share)) / given;
  for (int i = 0; i < ensemble->count; i++) {
    Complex *other = ensemble_row(ensemble, i);
    const Complex along = loss * overlap(row, other, objective);
    for (int j = 0; j < objective->rank; j++)
      other[j] -= times(along, row[j]);
  }
  Complex *added = ensemble_add(ensemble, objective->columns, constant);
  if (added)
    scale_vector(memcpy(added, row, (size_t)objective->columns * sizeof *row), (size_t)objective->rank,
                 sqrt(share / given));
  return added;
}

typedef struct {
  double size;
  int index;
} Ranked;

static int larger_first(const void *a, const void *b) {
  const Ranked *left = a, *right = b;
  return left->size != right->size ? (left->size < right->size) - (left->size > right->size)
                                   : left->index - right->index;
}

// The rows in order of Σ_j scales[j] |y_j|². The caller frees it.
static Ranked *rank_rows(const Ensemble *ensemble, const double *scales, int rank) {
  Ranked *ranked = calloc((size_t)ensemble->count, sizeof *ranked);
  for (int i = 0; ranked && i < ensemble->count; i++) {
    ranked[i].index = i;
    for (int j = 0; j < rank; j++)
      ranked[i].size += scales[j] * abs2(ensemble_row(ensemble, i)[j]);
  }
  if (ranked)
    qsort(ranked, (size_t)ensemble->count, sizeof *ranked, larger_first);
  return ranked;
}

// The share of the part of `row` that is orthogonal to `keeper`, given the factor of the rest. One minus the likeness
// would lose it to rounding.
static double orthogonal_share(const Complex *row, const Complex *keeper, Complex along, const Objective *objective) {
  double sum = 0;
  for (int j = 0; j < objective->rank; j++)
    sum += abs2(row[j] - times(along, keeper[j])) * objective->inverse_metric[j];
  return sum;
}

// Rotates two nearly parallel rows so that the first takes almost everything; the rest is of second order.
static bool absorb(Complex *keeper, double *share, const Complex *row, double row_share, double distinct,
                   const Objective *objective) {
  const double weight = objective->inverse_metric[0];
  if (fabs(abs2(keeper[0]) * row_share - abs2(row[0]) * *share) * weight >
      (2 * sqrt(distinct) + 1e-12) * row_share * *share)
    return false;
  const Complex product = overlap(keeper, row, objective);
  if (!(orthogonal_share(row, keeper, product / *share, objective) < distinct * row_share))
    return false;
  const double total = *share + row_share;
  const Complex factor = conj(product) * sqrt(row_share / total / abs2(product));
  for (int j = 0; j < objective->rank; j++)
    keeper[j] = keeper[j] * sqrt(*share / total) + times(factor, row[j]);
  *share = total;
  return true;
}

bool ensemble_prune(Ensemble *ensemble, const Objective *objective, double distinct, double least) {
  Ensemble kept = {0};
  Ranked *ranked = rank_rows(ensemble, objective->inverse_metric, objective->rank);
  const bool allocated = ranked && reserve(&kept, ensemble->count, ensemble->columns);
  for (int i = 0; allocated && i < ensemble->count; i++) {
    const Ranked entry = ranked[i];
    const Complex *row = ensemble_row(ensemble, entry.index);
    bool gone = entry.size < least && kept.count >= objective->rank;
    for (int k = 0; k < kept.count && !gone; k++)
      gone = absorb(ensemble_row(&kept, k), &ranked[k].size, row, entry.size, distinct, objective);
    if (!gone) {
      ranked[kept.count].size = entry.size;
      kept.constants[kept.count] = ensemble->constants[entry.index];
      memcpy(ensemble_row(&kept, kept.count++), row, (size_t)kept.columns * sizeof *row);
    }
  }
  free(ranked);
  ensemble_clear(allocated ? ensemble : &kept);
  if (allocated)
    *ensemble = kept;
  return allocated;
}

// The polar factor solves Procrustes' problem, and fills in whatever directions the start lacks.
static bool nearest_isometry(Complex *isometry, int count, const Decomposition *start, const Objective *objective) {
  Failure failure;
  multiply(isometry, start->kets, AS_IS, objective->from_ket, TRANSPOSED, start->count, objective->levels,
           objective->rank);
  for (size_t i = 0; i < (size_t)start->count * objective->rank; i++)
    isometry[i] /= sqrt(objective->stretch[i % objective->rank]);
  return polar_factor(isometry, isometry, count, objective->rank, &failure);
}

bool ensemble_import(Ensemble *ensemble, const Decomposition *start, const Objective *objective, Random *random) {
  const int rank = objective->rank, inner = objective->columns - rank, count = larger(start->count, rank);
  Complex *isometry = calloc((size_t)count * rank, sizeof *isometry);
  const bool made =
      isometry && nearest_isometry(isometry, count, start, objective) && reserve(ensemble, count, objective->columns);
  for (int i = 0; made && i < count; i++) {
    Complex *row = ensemble_add(ensemble, objective->columns, 0);
    random_row(row, objective, 1, random);
    for (int j = 0; j < rank; j++)
      row[j] = isometry[(size_t)i * rank + j] * sqrt(objective->metric[j]);
    if (start->inner && i < start->count)
      memcpy(row + rank, start->inner + (size_t)i * inner, (size_t)inner * sizeof *row);
    normalize_inner(row + rank, objective);
    ensemble->count -= row_is_empty(row, objective);
  }
  free(isometry);
  return made;
}

bool ensemble_import_kets(Ensemble *ensemble, const Decomposition *kets, const Objective *objective, Random *random) {
  for (int i = 0; i < kets->count; i++) {
    Complex *row = ensemble_add(ensemble, objective->columns, 0);
    if (!row)
      return false;
    random_row(row, objective, 1, random);
    multiply(row, objective->from_ket, AS_IS, kets->kets + (size_t)i * objective->levels, AS_IS, objective->rank,
             objective->levels, 1);
    for (int j = 0; j < objective->rank; j++)
      row[j] /= objective->stretch[j];
    ensemble->count -= row_is_empty(row, objective);
  }
  return true;
}

bool ensemble_export(Decomposition *decomposition, Arena *arena, const Ensemble *ensemble, const Objective *objective) {
  const size_t count = (size_t)ensemble->count, rank = (size_t)objective->rank, inner = objective->columns - rank;
  Complex *sorted = ARENA_ARRAY(arena, Complex, count * rank);
  *decomposition = (Decomposition){0, ARENA_ARRAY(arena, Complex, count * objective->levels),
                                   ARENA_ARRAY(arena, Complex, count * inner), ARENA_ARRAY(arena, int, count)};
  Ranked *ranked = arena->failed ? NULL : rank_rows(ensemble, objective->stretch, objective->rank);
  if (!ranked)
    return false;
  for (size_t i = 0; i < count; i++) {
    const Complex *row = ensemble_row(ensemble, ranked[i].index);
    memcpy(sorted + i * rank, row, rank * sizeof *row);
    normalize_inner(memcpy(decomposition->inner + i * inner, row + rank, inner * sizeof *row), objective);
    decomposition->constants[i] = ensemble->constants[ranked[i].index];
  }
  free(ranked);
  decomposition->count = ensemble->count;
  multiply(decomposition->kets, sorted, AS_IS, objective->to_ket, TRANSPOSED, ensemble->count, objective->rank,
           objective->levels);
  return true;
}
