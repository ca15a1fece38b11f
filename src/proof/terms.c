// Write each term as V √Λ y. If Σ y y† = 1 + E, the terms of y' = (1 + E)^(-1/2) y add up to V Λ V† exactly, and
// |y' - y| ≤ ‖E‖ |y| while ‖E‖ ≤ 1/2. The work is in extended precision, because a root would magnify these radii.
#include "proof/terms.h"

#include <float.h>
#include <string.h>

typedef long double Wide;
typedef long double complex WideComplex;

enum { MOST_CORRECTIONS = 6 };
// Terms that are further than this from adding up to the state belong to another one.
static const double LARGEST_DEFECT = 1e-2;

typedef struct {
  int count, rank;
  WideComplex *rows, *defect, *scratch;
} Whitened;

static Wide wide_sum_error(double count) {
  return (1.5L * count + 8) * LDBL_EPSILON;
}

static Wide wide_norm_squared(const WideComplex *vector, size_t length) {
  Wide sum = 0;
  for (size_t i = 0; i < length; i++)
    sum += creall(vector[i]) * creall(vector[i]) + cimagl(vector[i]) * cimagl(vector[i]);
  return sum;
}

// To a relative error of wide_sum_error(levels + rank).
static Wide state_trace(const Spectrum *state) {
  Wide trace = 0;
  for (int k = 0; k < state->count; k++) {
    Wide square = 0;
    for (size_t i = 0; i < (size_t)state->levels; i++)
      square += wide_norm_squared(&(WideComplex){state->vectors[i * state->count + k]}, 1);
    trace += state->values[k] * square;
  }
  return trace;
}

static void whiten(WideComplex *row, const Complex *ket, const Spectrum *state) {
  for (int k = 0; k < state->count; k++) {
    WideComplex sum = 0;
    for (size_t i = 0; i < (size_t)state->levels; i++)
      sum += (WideComplex)conj(state->vectors[i * state->count + k]) * ket[i];
    row[k] = sum / sqrtl(state->values[k]);
  }
}

// Computes E, and returns its Frobenius norm.
static Wide find_defect(const Whitened *whitened) {
  const size_t rank = (size_t)whitened->rank;
  for (size_t j = 0; j < rank; j++)
    for (size_t k = 0; k <= j; k++) {
      WideComplex sum = 0;
      for (const WideComplex *row = whitened->rows; row < whitened->rows + whitened->count * rank; row += rank)
        sum += row[j] * conjl(row[k]);
      whitened->defect[j * rank + k] = sum - (j == k);
      whitened->defect[k * rank + j] = conjl(sum) - (j == k);
    }
  return sqrtl(wide_norm_squared(whitened->defect, rank * rank));
}

// A step of Newton and Schulz, y ← y - E y / 2, which squares the defect.
static void correct(const Whitened *whitened) {
  const size_t rank = (size_t)whitened->rank;
  for (WideComplex *row = whitened->rows; row < whitened->rows + whitened->count * rank; row += rank) {
    memcpy(whitened->scratch, row, rank * sizeof *row);
    for (size_t j = 0; j < rank; j++)
      for (size_t k = 0; k < rank; k++)
        row[j] -= 0.5L * whitened->defect[j * rank + k] * whitened->scratch[k];
  }
}

// `error` bounds |V √Λ y' - the computed V √Λ y| / |y|. Normalising at most doubles a relative distance.
static void place_term(NearbyTerms *terms, int index, const Whitened *whitened, const Spectrum *state, Wide error,
                       Wide trace) {
  const size_t levels = (size_t)state->levels, rank = (size_t)state->count;
  const WideComplex *row = whitened->rows + index * rank;
  WideComplex *coefficients = whitened->scratch, *ket = coefficients + rank;
  for (size_t k = 0; k < rank; k++)
    coefficients[k] = row[k] * sqrtl(state->values[k]);
  for (size_t i = 0; i < levels; i++) {
    ket[i] = 0;
    for (size_t k = 0; k < rank; k++)
      ket[i] += state->vectors[i * rank + k] * coefficients[k];
  }
  const Wide norm = sqrtl(wide_norm_squared(ket, levels));
  const Wide distance = error * sqrtl(wide_norm_squared(row, rank)) / norm + wide_sum_error((double)(levels + rank));
  for (size_t i = 0; i < levels; i++)
    terms->kets[index * levels + i] = (Complex)(ket[i] / norm);
  terms->radii[index] = (double)(2 * distance + DBL_EPSILON);
  terms->weights[index] = (double)(norm * norm / trace);
  terms->weight_errors[index] = terms->weights[index] * (double)(4 * distance + DBL_EPSILON);
}

bool terms_enclose(NearbyTerms *terms, Arena *arena, const Spectrum *state, Failure *failure) {
  const size_t levels = (size_t)state->levels, rank = (size_t)state->count;
  const Whitened whitened = {terms->count, state->count, ARENA_ARRAY(arena, WideComplex, terms->count * rank),
                             ARENA_ARRAY(arena, WideComplex, rank * rank),
                             ARENA_ARRAY(arena, WideComplex, rank + levels)};
  if (arena->failed)
    return FAIL_MEMORY(failure);
  for (int i = 0; i < terms->count; i++)
    whiten(whitened.rows + i * rank, terms->kets + i * levels, state);
  const Wide rounding = wide_sum_error(terms->count) * (Wide)rank, trace = state_trace(state);
  Wide defect = find_defect(&whitened);
  for (int step = 0; step < MOST_CORRECTIONS && defect > rounding && defect < LARGEST_DEFECT; step++) {
    correct(&whitened);
    defect = find_defect(&whitened);
  }
  bool valid = defect < LARGEST_DEFECT;
  const Wide error = 1.02L * sqrtl(trace) * (defect + rounding + wide_sum_error((double)rank));
  for (int i = 0; i < terms->count && valid; i++) {
    place_term(terms, i, &whitened, state, error, trace);
    valid = terms->radii[i] < LARGEST_DEFECT && terms->weights[i] > sqrt(DBL_MIN);
  }
  return valid || FAIL(failure, "the terms do not add up to the state");
}

void witness_mean(double range[2], const Spectrum *state, const Complex *witness) {
  const size_t rank = (size_t)state->count;
  const Wide trace = state_trace(state);
  Wide sum = 0, size = 0;
  for (size_t k = 0; k < rank; k++) {
    const Wide term = (Wide)state->values[k] * creal(witness[k * rank + k]) / trace;
    sum += term, size += fabsl(term);
  }
  const Wide error = 2 * wide_sum_error(state->levels + state->count) * size;
  range[0] = nextafter((double)(sum - error), -INFINITY);
  range[1] = nextafter((double)(sum + error), INFINITY);
}
