// The cells that are still open, with the lowest bound first. Of two equal ones the smaller comes first, so that a
// region with no bound is followed down to a point and not spread over.
#ifndef QROOF_PROOF_CELL_HEAP_H
#define QROOF_PROOF_CELL_HEAP_H

#include "proof/cell.h"

// Starts as {0}. The caller frees `cells`.
typedef struct {
  Cell *cells;
  int count, capacity;
} CellHeap;

// False if memory is short.
bool cell_heap_push(CellHeap *heap, const Cell *cell);
// The heap must not be empty.
Cell cell_heap_pop(CellHeap *heap);

#endif
