#include "tape/rounding.h"

#include <float.h>

double call_scale(const Call *call, const Matrix *result) {
  const Matrix *a = call->operands[0], *b = call->operands[1];
  const double inherited =
      call->operation->scale ? call->operation->scale(call) : fmax(matrix_scale(a), b ? matrix_scale(b) : 0);
  const double scale = fmax(inherited, matrix_magnitude(result));
  return isfinite(scale) ? scale : 0;
}

// A magnitude below the rounding error could as well be that error.
static double uncertain_magnitude(const Matrix *matrix) {
  return fmax(matrix_magnitude(matrix), DBL_EPSILON * matrix_scale(matrix));
}

double scale_of_product(const Call *call) {
  const Matrix *a = call->operands[0], *b = call->operands[1];
  if (!b)
    return matrix_scale(a) * uncertain_magnitude(a);
  return fmax(matrix_scale(a) * uncertain_magnitude(b), matrix_scale(b) * uncertain_magnitude(a));
}

double scale_of_quotient(const Call *call) {
  const Matrix *a = call->operands[0], *b = call->operands[1];
  const double divisor = matrix_magnitude(b);
  return fmax(matrix_scale(a), matrix_scale(b) * matrix_magnitude(a) / divisor) / divisor;
}

static double scale_with_exponent(const Matrix *base, double exponent) {
  return matrix_scale(base) * pow(uncertain_magnitude(base), exponent - 1);
}

// An exact zero, as max(x, 0) gives, says nothing of the values on other kets. A root's slope there would set the scale
// of the whole formula, so the base is taken to be as large as its own scale.
static double scale_with_power(const Matrix *base, double exponent) {
  const bool root_of_zero = exponent > 0 && exponent < 1 && matrix_magnitude(base) == 0;
  return root_of_zero ? pow(matrix_scale(base), exponent) : scale_with_exponent(base, exponent);
}

double scale_of_power(const Call *call) {
  return scale_with_power(call->operands[0], call->number);
}

double scale_of_root(const Call *call) {
  return scale_with_power(call->operands[0], 0.5);
}

double scale_of_inverse(const Call *call) {
  return scale_with_exponent(call->operands[0], -1);
}

double scale_of_logarithm(const Call *call) {
  return scale_with_exponent(call->operands[0], 0);
}

// Each term of a determinant takes one element from each row.
double scale_of_determinant(const Call *call) {
  const Matrix *a = call->operands[0];
  Matrix row = {shape_of(1, a->shape.columns), a->data};
  double scale = scale_with_exponent(a, 0);
  for (int i = 0; i < a->shape.rows; i++, row.data += a->shape.columns)
    scale *= matrix_magnitude(&row);
  return scale;
}
