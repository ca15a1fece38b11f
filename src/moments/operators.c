#include "moments/operators.h"

#include <stdlib.h>
#include <string.h>

static int compare_positions(const void *first, const void *second) {
  const Position *a = first, *b = second;
  return a->row != b->row ? a->row - b->row : a->column - b->column;
}

static int sort_distinct(Position *positions, size_t total) {
  int count = 0;
  qsort(positions, total, sizeof *positions, compare_positions);
  for (size_t i = 0; i < total; i++)
    if (count == 0 || compare_positions(&positions[count - 1], &positions[i]) != 0)
      positions[count++] = positions[i];
  return count;
}

bool operators_init(Operators *operators, Arena *arena, int size, int count, const Element *elements,
                    const size_t *starts) {
  const size_t total = starts[count];
  *operators = (Operators){size,
                           count,
                           .positions = ARENA_ARRAY(arena, Position, total + 1),
                           .starts = ARENA_ARRAY(arena, size_t, count + 1),
                           .places = ARENA_ARRAY(arena, int, total + 1),
                           .values = ARENA_ARRAY(arena, Complex, total + 1)};
  if (arena->failed)
    return false;
  memcpy(operators->starts, starts, ((size_t)count + 1) * sizeof *starts);
  for (size_t i = 0; i < total; i++)
    operators->positions[i] = elements[i].position;
  operators->position_count = sort_distinct(operators->positions, total);
  for (size_t i = 0; i < total; i++) {
    const Position *position = bsearch(&elements[i].position, operators->positions, (size_t)operators->position_count,
                                       sizeof *position, compare_positions);
    operators->places[i] = (int)(position - operators->positions);
    operators->values[i] = position->row == position->column ? creal(elements[i].value) / 2 : elements[i].value;
  }
  return true;
}

void operators_combine(Complex *triangle, const Operators *operators, const double *factors) {
  memset(triangle, 0, (size_t)operators->position_count * sizeof *triangle);
  for (int k = 0; k < operators->count; k++)
    for (size_t i = operators->starts[k]; i < operators->starts[k + 1]; i++)
      triangle[operators->places[i]] += factors[k] * operators->values[i];
}

static void apply_entry(Complex *result, Position at, Complex value, const Complex *x) {
  result[at.row] += times(value, x[at.column]);
  result[at.column] += times(conj(value), x[at.row]);
}

void triangle_apply(Complex *result, const Operators *operators, const Complex *triangle, const Complex *x) {
  for (int place = 0; place < operators->position_count; place++)
    apply_entry(result, operators->positions[place], triangle[place], x);
}

void operator_apply(Complex *result, const Operators *operators, int k, const Complex *x) {
  for (size_t i = operators->starts[k]; i < operators->starts[k + 1]; i++)
    apply_entry(result, operators->positions[operators->places[i]], operators->values[i], x);
}

void add_products(Complex *products, const Operators *operators, const Complex *x) {
  for (int place = 0; place < operators->position_count; place++)
    products[place] += times(conj(x[operators->positions[place].row]), x[operators->positions[place].column]);
}

void means_of_products(double *means, const Operators *operators, const Complex *products) {
  for (int k = 0; k < operators->count; k++) {
    double sum = 0;
    for (size_t i = operators->starts[k]; i < operators->starts[k + 1]; i++)
      sum += creal(times(operators->values[i], products[operators->places[i]]));
    means[k] = 2 * sum;
  }
}
