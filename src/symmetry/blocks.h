// Splits a space into the irreducible representations of an algebra, in a basis where an invariant state is diagonal.
//
// Each eigenspace of a random element holds one vector of every copy of one representation. A second element links the
// eigenspaces of that representation, and carries a basis from one to the others (Murota, Kanno, Kojima and Kojima).
#ifndef QROOF_SYMMETRY_BLOCKS_H
#define QROOF_SYMMETRY_BLOCKS_H

#include "symmetry/algebra.h"

// Only the copies on which the state has weight are kept. Vectors come by block, then by copy.
typedef struct {
  int count, copy_count, size; // the count is 0 if no sample was generic enough
  int *dimensions, *copies;    // of each block
  double *eigenvalues;         // of the state, on each copy
  Complex *vectors;            // `size` of them, one after another
} Blocks;

bool find_blocks(Blocks *blocks, Arena *arena, const Algebra *algebra, const Complex *state, uint64_t seed,
                 Failure *failure);

#endif
