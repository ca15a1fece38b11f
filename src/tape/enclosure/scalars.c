#include "tape/enclosure/scalars.h"

static const Scalar UNIT = {{ONE, 1}, {ONE, 0}};

static Scalar element(Strided vector, int k) {
  const Scalar z = vector.first[k * vector.stride];
  return vector.conjugated ? scalar_conjugate(z) : z;
}

static Real part_of_dot(Program *program, Strided a, Strided b, int count, bool imaginary) {
  for (int k = 0; k < count && !program->failed; k++) {
    const Scalar x = element(a, k), y = element(b, k);
    program_add(program, 1, x.re, imaginary ? y.im : y.re);
    program_add(program, imaginary ? 1 : -1, x.im, imaginary ? y.re : y.im);
  }
  return program_sum(program);
}

Scalar scalars_dot(Program *program, Strided a, Strided b, int count) {
  const Real re = part_of_dot(program, a, b, count, false);
  return (Scalar){re, part_of_dot(program, a, b, count, true)};
}

Scalar scalars_total(Program *program, const Scalar *elements, int count) {
  return scalars_dot(program, (Strided){elements, 1}, (Strided){&UNIT}, count);
}

Real scalars_norm_squared(Program *program, const Scalar *elements, int count) {
  return part_of_dot(program, (Strided){elements, 1}, (Strided){elements, 1, true}, count, false);
}

Scalar scalars_plus(Program *program, Scalar a, Scalar b) {
  return scalars_total(program, (Scalar[]){a, b}, 2);
}

Scalar scalars_times(Program *program, Scalar a, Scalar b) {
  return scalars_dot(program, (Strided){&a}, (Strided){&b}, 1);
}

Scalar scalars_reciprocal(Program *program, Scalar z) {
  const Curve reciprocal = {CURVE_RECIPROCAL, .floor = -INFINITY};
  if (z.im.factor == 0)
    return (Scalar){program_curve(program, z.re, reciprocal)};
  const Real factor = program_curve(program, scalars_norm_squared(program, &z, 1), reciprocal);
  return scalars_times(program, scalar_conjugate(z), (Scalar){factor});
}

void scalars_divide_by_root(Program *program, Scalar *elements, int count, Real square) {
  const Real factor = program_curve(program, square, (Curve){CURVE_POWER, -0.5, .floor = -INFINITY});
  for (int i = 0; i < count; i++)
    elements[i] = scalars_times(program, elements[i], (Scalar){factor});
}

void scalars_product(Program *program, Scalar *out, const Scalar *a, const Scalar *b, int rows, int inner,
                     int columns) {
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < columns; j++)
      out[i * columns + j] = scalars_dot(program, (Strided){a + i * inner, 1}, (Strided){b + j, columns}, inner);
}

void scalars_hermitian_product(Program *program, Scalar *out, const Scalar *a, const Scalar *b, int rows, int columns) {
  for (int i = 0; i < rows; i++)
    for (int j = 0; j <= i; j++) {
      const Strided left = {a + i * columns, 1}, right = {b + j * columns, 1, true};
      out[i * rows + j] = i == j ? (Scalar){part_of_dot(program, left, right, columns, false)}
                                 : scalars_dot(program, left, right, columns);
      out[j * rows + i] = scalar_conjugate(out[i * rows + j]);
    }
}

static Real mean(Program *program, Real a, Real b) {
  program_add(program, 0.5, a, UNIT.re);
  program_add(program, 0.5, b, UNIT.re);
  return program_sum(program);
}

void scalars_hermitian_part(Program *program, Scalar *out, const Scalar *a, int size) {
  for (int i = 0; i < size; i++)
    for (int j = 0; j <= i; j++) {
      const Scalar lower = a[i * size + j], upper = scalar_conjugate(a[j * size + i]);
      out[i * size + j].re = mean(program, lower.re, upper.re);
      out[i * size + j].im = i == j ? real_constant(0) : mean(program, lower.im, upper.im);
      out[j * size + i] = scalar_conjugate(out[i * size + j]);
    }
}
