// Rules for the traits of a result (see operation.h) from the structure of its operands. None looks at a sample.
#ifndef QROOF_TAPE_TRAITS_H
#define QROOF_TAPE_TRAITS_H

#include "tape/tape.h"

// Those that the elements have exactly.
Traits traits_of_matrix(const Matrix *matrix);
// By its operation's rule, or as they were given for an input or a constant, with all that follows from them.
Traits traits_of_node(const Tape *tape, const Node *node);

// What all operands share, for a function that commutes with conjugation and keeps values nonnegative.
Traits traits_shared(const Tape *tape, const Node *node);
// Likewise, if it may turn them negative.
Traits traits_shared_but_sign(const Tape *tape, const Node *node);
// Likewise for a sum or a product of elements, which is also real for z and conj z, and Hermitian for M and M†.
Traits traits_of_commutative(const Tape *tape, const Node *node);
// For moduli, and for the real branch of a root.
Traits traits_nonnegative_if_real(const Tape *tape, const Node *node);
Traits traits_hermitian(const Tape *tape, const Node *node);
Traits traits_of_sum(const Tape *tape, const Node *node);
Traits traits_of_determinant(const Tape *tape, const Node *node);
Traits traits_of_eigenvalues(const Tape *tape, const Node *node);
Traits traits_of_product(const Tape *tape, const Node *node);
Traits traits_of_view(const Tape *tape, const Node *node);

#endif
