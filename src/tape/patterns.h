// Recognises what a node is in terms of earlier ones, for the rules of traits.h and simplify.h.
#ifndef QROOF_TAPE_PATTERNS_H
#define QROOF_TAPE_PATTERNS_H

#include "tape/tape.h"

// Whether a view reads its whole source as the transpose of a matrix with that many rows. One row means in order.
bool view_transposes(const Tape *tape, const Node *view, int rows);
// The elements of a constant, or NULL.
const Complex *constant_elements(const Tape *tape, Operand operand);

// Looks through copies, changes of sign and real constant factors, and multiplies `factor` by them.
Operand unscaled(const Tape *tape, Operand operand, double *factor);
// Rules for it: the real constant by which a node multiplies its other operand, or NaN if it does not.
double factor_of_multiply(const Tape *tape, const Node *node);
double factor_of_divide(const Tape *tape, const Node *node);
double factor_of_subtract(const Tape *tape, const Node *node);

// Whether b is known to be the conjugate of a, or its adjoint, for every input.
bool is_conjugate(const Tape *tape, Operand a, Operand b);
bool is_adjoint(const Tape *tape, Operand a, Operand b);

#endif
