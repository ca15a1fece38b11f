#include "proof/cell.h"

#include "tape/enclosure/rules.h"

#include <float.h>
#include <string.h>

// Beyond this a basis would spoil every bound.
static const double MOST_SKEW = 1e-6;

// The second term is the rounding of the inner products, whose factors have about unit length.
static double skew_of(const Complex *basis, int levels, int rank) {
  double squares = 0;
  for (int j = 0; j < rank; j++)
    for (int k = 0; k < rank; k++) {
      Complex overlap = 0;
      for (int i = 0; i < levels; i++)
        overlap += times(conj(basis[i * rank + j]), basis[i * rank + k]);
      squares += abs2(overlap - (j == k));
    }
  return 1.01 * sqrt(squares) + rank * (levels + 4.0) * DBL_EPSILON;
}

static Scalar *constant_matrix(Program *program, const Complex *elements, int count) {
  Scalar *matrix = program_scalars(program, (size_t)count);
  for (int i = 0; matrix && i < count; i++)
    matrix[i] = scalar_constant(elements[i]);
  return matrix;
}

// The radius covers the ratio |c|² / |B c|², and the rounding of the new diagonal.
static void centre_witness(CellProgram *compiled, const Complex *witness, int rank) {
  double largest = 0;
  memcpy(compiled->centred, witness, (size_t)rank * rank * sizeof *witness);
  compiled->level = 0;
  for (int k = 0; k < rank; k++)
    compiled->level += creal(witness[k * rank + k]) / rank;
  for (int k = 0; k < rank; k++) {
    const double element = creal(witness[k * rank + k]) - compiled->level;
    compiled->centred[k * rank + k] = element;
    largest = fmax(largest, fabs(element));
  }
  compiled->level_radius = 1.01 * compiled->skew * fabs(compiled->level) + DBL_EPSILON * largest;
}

// The inputs are the coefficients c, the ratio |B c|² / |c|², the level, and any constant. Normalising comes last,
// since a product with a matrix would widen its remainder. Re c† W c is the expectation of the Hermitian part.
static Real excess_of(Program *program, const Excess *excess, const Complex *centred) {
  const Tape *tape = excess->tape;
  const int rank = excess->rank, levels = tape_input_size(tape, 0);
  const Scalar *coefficients = program_inputs(program, rank);
  const Real ratio = program_input(program);
  const Real level = program_input(program);
  Scalar *constant = excess->constant_count ? program_inputs(program, tape_input_size(tape, 1)) : NULL;
  const Scalar *basis = constant_matrix(program, excess->basis, levels * rank);
  const Scalar *witness = constant_matrix(program, centred, rank * rank);
  Scalar *ket = program_scalars(program, (size_t)levels), image[MOST_CELL_RANK];
  if (!coefficients || !basis || !witness || !ket)
    return real_constant(0);
  program_add(program, 1, scalars_norm_squared(program, coefficients, rank), ratio);
  const Real norm_squared = program_sum(program);
  scalars_product(program, ket, basis, coefficients, levels, rank, 1);
  scalars_divide_by_root(program, ket, levels, norm_squared);
  const Real value = enclose_tape(program, tape, (Scalar *[]){ket, constant});
  scalars_product(program, image, witness, coefficients, rank, rank, 1);
  const Real mean = scalars_dot(program, (Strided){coefficients, 1, true}, (Strided){image, 1}, rank).re;
  const Real reciprocal = scalars_reciprocal(program, (Scalar){norm_squared}).re;
  program_add(program, excess->sign, value, real_constant(1));
  program_add(program, -1, mean, reciprocal);
  program_add(program, -1, level, real_constant(1));
  return program_sum(program);
}

bool cell_program_init(CellProgram *compiled, const Excess *excess, Failure *failure) {
  program_init(&compiled->program);
  compiled->excess = excess;
  compiled->constant_size = excess->constant_count ? tape_input_size(excess->tape, 1) : 0;
  compiled->skew = skew_of(excess->basis, tape_input_size(excess->tape, 0), excess->rank);
  if (!(compiled->skew < MOST_SKEW))
    return FAIL(failure, "the basis of the support must be orthonormal");
  centre_witness(compiled, excess->witness, excess->rank);
  return program_finish(&compiled->program, excess_of(&compiled->program, excess, compiled->centred), failure);
}

static double half_width(const Cell *cell, int axis) {
  return 1.0 / (double)(1LL << cell->halvings[axis]);
}

static double centre_norm_squared(const Cell *cell, int rank) {
  double sum = 1;
  for (int axis = 0; axis < cell_axes(rank); axis++)
    sum += cell->centre[axis] * cell->centre[axis];
  return sum;
}

// With z the centre and any real α, the coefficients z + Σ h_p x_p e_p are a multiple of z + Σ y_p (h_p e_p - α_p z),
// where y = x / (1 + α·x). The α that makes these steps orthogonal to z keeps the norm constant to first order, which
// is worth the slightly larger box that y needs. Returns the half-width of that box.
static double choose_tilt(double *tilt, const Cell *cell, int rank) {
  const double norm = centre_norm_squared(cell, rank);
  double total = 0;
  for (int axis = 0; axis < cell_axes(rank); axis++) {
    tilt[axis] = half_width(cell, axis) * cell->centre[axis] / norm;
    total += fabs(tilt[axis]);
  }
  if (total < 0.5)
    return (1 + 16 * DBL_EPSILON) / (1 - total);
  memset(tilt, 0, MOST_AXES * sizeof *tilt);
  return 1;
}

void cell_load(const Enclosure *enclosure, int lane, const CellProgram *compiled, const Cell *cell) {
  const Excess *excess = compiled->excess;
  const int rank = excess->rank, size = compiled->constant_size;
  double tilt[MOST_AXES];
  const double scale = 1 / sqrt(centre_norm_squared(cell, rank)), stretch = scale * choose_tilt(tilt, cell, rank);
  for (int input = 0; input < 2 * rank; input++) {
    const int own = input / 2 == cell->chart ? -1 : input - 2 * (input / 2 > cell->chart);
    const double centre = own < 0 ? input % 2 == 0 : cell->centre[own], width = own < 0 ? 0 : half_width(cell, own);
    enclosure_set_input(enclosure, input, lane, scale * centre, 4 * DBL_EPSILON * stretch * (fabs(centre) + width));
    for (int axis = 0; axis < cell_axes(rank); axis++)
      enclosure_set_slope(enclosure, input, lane, axis, stretch * ((axis == own ? width : 0) - tilt[axis] * centre));
  }
  enclosure_set_input(enclosure, 2 * rank, lane, 1, compiled->skew);
  enclosure_set_input(enclosure, 2 * rank + 1, lane, compiled->level, compiled->level_radius);
  enclosure_set_elements(enclosure, 2 * rank + 2, lane, excess->constants + (size_t)cell->constant * size, size, 0);
}

void cell_ket(Complex *coefficients, const Cell *cell, int rank) {
  for (int k = 0, axis = 0; k < rank; axis += 2 * (k++ != cell->chart))
    coefficients[k] = k == cell->chart ? 1 : CMPLX(cell->centre[axis], cell->centre[axis + 1]);
  scale_vector(coefficients, (size_t)rank, 1 / sqrt(centre_norm_squared(cell, rank)));
}

// Length is the angle between kets.
static int longest_axis(const Cell *cell, int rank) {
  const double norm = centre_norm_squared(cell, rank);
  double longest = 0;
  int chosen = -1;
  for (int axis = 0; axis < cell_axes(rank); axis++) {
    const double own = cell->centre[axis], partner = cell->centre[axis ^ 1], width = half_width(cell, axis);
    const double length = width * width * (norm - own * own - partner * partner);
    if (length > longest && cell->halvings[axis] < MOST_HALVINGS) {
      longest = length;
      chosen = axis;
    }
  }
  return chosen;
}

// Whether the coefficient along an axis lies outside the unit disc throughout, so that another chart has the kets.
static bool leaves_chart(const Cell *cell, int axis) {
  const double own = fmax(0, fabs(cell->centre[axis]) - half_width(cell, axis));
  const double partner = fmax(0, fabs(cell->centre[axis ^ 1]) - half_width(cell, axis ^ 1));
  return own * own + partner * partner > 1 + 4 * DBL_EPSILON;
}

int cell_halve(Cell halves[2], const Cell *cell, int rank) {
  const int axis = longest_axis(cell, rank);
  int count = 0;
  for (int side = -1; axis >= 0 && side <= 1; side += 2) {
    Cell *half = &halves[count];
    *half = *cell;
    half->generation++;
    half->halvings[axis]++;
    half->centre[axis] += side * half_width(half, axis);
    count += !leaves_chart(half, axis);
  }
  return count;
}
