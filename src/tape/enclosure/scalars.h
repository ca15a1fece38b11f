// Complex arithmetic on the values of a program.
#ifndef QROOF_TAPE_ENCLOSURE_SCALARS_H
#define QROOF_TAPE_ENCLOSURE_SCALARS_H

#include "tape/enclosure/program.h"

// Elements that lie `stride` apart, or their conjugates. With a stride of 0 it repeats one.
typedef struct {
  const Scalar *first;
  int stride;
  bool conjugated;
} Strided;

// Σ a[k] b[k]
Scalar scalars_dot(Program *program, Strided a, Strided b, int count);
Scalar scalars_total(Program *program, const Scalar *elements, int count);
Real scalars_norm_squared(Program *program, const Scalar *elements, int count);

Scalar scalars_plus(Program *program, Scalar a, Scalar b);
Scalar scalars_times(Program *program, Scalar a, Scalar b);
Scalar scalars_reciprocal(Program *program, Scalar z);

// Divides a vector by the root of a positive number.
void scalars_divide_by_root(Program *program, Scalar *elements, int count, Real square);

// out = a b, for row-major matrices.
void scalars_product(Program *program, Scalar *out, const Scalar *a, const Scalar *b, int rows, int inner, int columns);
// out = a b†, where a and b are rows x columns and the result is known to be Hermitian.
void scalars_hermitian_product(Program *program, Scalar *out, const Scalar *a, const Scalar *b, int rows, int columns);
// out = (a + a†) / 2
void scalars_hermitian_part(Program *program, Scalar *out, const Scalar *a, int size);

#endif
