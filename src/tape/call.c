#include "tape/call.h"

#include "tape/rounding.h"

#include <float.h>

static bool check_domain(const Operation *operation, const Matrix *operand, Failure *failure) {
  if (operation->domain == TAKES_REAL && !matrix_is_real(operand))
    return FAIL(failure, "%s needs real values, but got complex ones; take q.real(x), q.abs(x) or q.abs2(x) first",
                operation->label);
  if (operation->domain == TAKES_HERMITIAN && !matrix_is_hermitian(operand))
    return FAIL(failure,
                "%s needs a Hermitian matrix, but this one differs from its adjoint by %.3g; use "
                ":singular_values(), or take (m + m:dagger()) / 2",
                operation->label, matrix_hermitian_defect(operand));
  return true;
}

bool call_shape(Shape *result, const Call *call, Failure *failure) {
  bool valid = call->operation->shape(result, call, failure);
  for (int i = 0; valid && i < call->operation->arity; i++)
    valid = check_domain(call->operation, call->operands[i], failure);
  return valid;
}

static void evaluate_elements(Matrix *result, const Call *call) {
  const Matrix *a = call->operands[0], *b = call->operands[1];
  const size_t a_step = matrix_size(a) > 1, b_step = b && matrix_size(b) > 1;
  for (size_t i = 0; i < matrix_size(result); i++)
    result->data[i] = call->operation->element(a->data[i * a_step], b ? b->data[i * b_step] : call->number);
}

bool call_evaluate(Matrix *result, const Call *call, Failure *failure) {
  if (call->operation->element)
    evaluate_elements(result, call);
  else if (!call->operation->plain(result, call, failure))
    return false;
  result->scale = call_scale(call, result);
  return true;
}

bool call_is_real(const Call *call, const Matrix *result) {
  const Complex z = result->data[0];
  if (cimag(z) == 0 || call->operation->element)
    return cimag(z) == 0;
  if (call->operation->is_real)
    return call->operation->is_real(call, result);
  const bool summed = !call->view || call->view->summed.dims.count > 0;
  const double scale = summed ? fmax(fabs(creal(z)), matrix_magnitude(call->operands[0])) : fabs(creal(z));
  return fabs(cimag(z)) <= 8 * DBL_EPSILON * scale;
}

bool shape_unchanged(Shape *result, const Call *call, Failure *failure) {
  *result = call->operands[0]->shape;
  return true;
}

bool shape_scalar(Shape *result, const Call *call, Failure *failure) {
  *result = shape_of(1, 1);
  return true;
}

bool shape_elementwise(Shape *result, const Call *call, Failure *failure) {
  return shape_of_elementwise(result, &call->operands[0]->shape, &call->operands[1]->shape, call->operation->label,
                              failure);
}

bool shape_square(Shape *result, const Call *call, Failure *failure) {
  *result = call->operands[0]->shape;
  return result->rows == result->columns || FAIL(failure, "%s needs a square matrix, but got a %dx%d one",
                                                 call->operation->label, result->rows, result->columns);
}
