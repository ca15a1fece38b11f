// Applies an operation to plain matrices.
#ifndef QROOF_TAPE_CALL_H
#define QROOF_TAPE_CALL_H

#include "tape/operation.h"

// Checks the operands and gives the shape of the result.
bool call_shape(Shape *result, const Call *call, Failure *failure);
// Fills in a result that has that shape, and its scale.
bool call_evaluate(Matrix *result, const Call *call, Failure *failure);
// Whether a scalar result is real but for rounding, as a sum or a determinant can be.
bool call_is_real(const Call *call, const Matrix *result);

// Shape rules that several families share.
bool shape_unchanged(Shape *result, const Call *call, Failure *failure);
bool shape_scalar(Shape *result, const Call *call, Failure *failure);
bool shape_elementwise(Shape *result, const Call *call, Failure *failure);
bool shape_square(Shape *result, const Call *call, Failure *failure);

#endif
