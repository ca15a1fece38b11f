#include "proof/cell_heap.h"

#include <stdlib.h>

static bool precedes(const Cell *a, const Cell *b) {
  return a->least < b->least || (a->least == b->least && a->generation > b->generation);
}

bool cell_heap_push(CellHeap *heap, const Cell *cell) {
  if (heap->count == heap->capacity) {
    const int capacity = larger(1024, heap->capacity + heap->capacity / 2);
    Cell *cells = realloc(heap->cells, (size_t)capacity * sizeof *cells);
    if (!cells)
      return false;
    heap->cells = cells;
    heap->capacity = capacity;
  }
  int place = heap->count++;
  for (; place && precedes(cell, &heap->cells[(place - 1) / 2]); place = (place - 1) / 2)
    heap->cells[place] = heap->cells[(place - 1) / 2];
  heap->cells[place] = *cell;
  return true;
}

Cell cell_heap_pop(CellHeap *heap) {
  Cell *cells = heap->cells;
  const Cell first = cells[0], last = cells[--heap->count];
  int place = 0;
  for (int child = 1; child < heap->count; place = child, child = 2 * place + 1) {
    child += child + 1 < heap->count && precedes(&cells[child + 1], &cells[child]);
    if (!precedes(&cells[child], &last))
      break;
    cells[place] = cells[child];
  }
  cells[place] = last;
  return first;
}
