// A list of sparse Hermitian operators O_k on one pattern of positions, so that any combination costs as much as one.
#ifndef QROOF_MOMENTS_OPERATORS_H
#define QROOF_MOMENTS_OPERATORS_H

#include "support/arena.h"
#include "support/numbers.h"

typedef struct {
  int row, column;
} Position;

// An element on or above the diagonal.
typedef struct {
  Position position;
  Complex value;
} Element;

// Each operator is U + U†, for an upper triangle U. A triangle has one number for each of the positions.
typedef struct {
  int size, count, position_count;
  Position *positions;
  size_t *starts; // of each operator's entries, and their end
  int *places;    // of each entry among the positions
  Complex *values;
} Operators;

// Operator k has the elements from starts[k] up to starts[k + 1]. False if memory is short.
bool operators_init(Operators *operators, Arena *arena, int size, int count, const Element *elements,
                    const size_t *starts);

// The triangle of Σ factors[k] O_k.
void operators_combine(Complex *triangle, const Operators *operators, const double *factors);
// Adds (U + U†) x to the result.
void triangle_apply(Complex *result, const Operators *operators, const Complex *triangle, const Complex *x);
// Adds O_k x to the result.
void operator_apply(Complex *result, const Operators *operators, int k, const Complex *x);

// Adds conj(x_row) x_column at each position.
void add_products(Complex *products, const Operators *operators, const Complex *x);
// Each Σ x†O_k x, from the sum of such products.
void means_of_products(double *means, const Operators *operators, const Complex *products);

#endif
