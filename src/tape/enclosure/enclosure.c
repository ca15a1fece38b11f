#include "tape/enclosure/enclosure.h"

DECLARE_VARIANTS(EnclosureKernel, enclosure_kernel);

static size_t input_vectors(const Program *program, int axes) {
  return (size_t)program->input_count * (2 + axes);
}

double enclosure_bytes(const Program *program, KernelSet kernels, int axes) {
  const size_t vectors = input_vectors(program, axes) + VARIANT(enclosure_kernel, kernels)->vectors(program, axes);
  return (double)vectors * kernel_set_lanes(kernels) * sizeof(double);
}

Enclosure *enclosure_create(Arena *arena, const Program *program, KernelSet kernels, int axes) {
  Enclosure *enclosure = ARENA_ARRAY(arena, Enclosure, 1);
  if (!enclosure)
    return NULL;
  *enclosure = (Enclosure){program, VARIANT(enclosure_kernel, kernels), axes, kernel_set_lanes(kernels)};
  enclosure->inputs = ARENA_ARRAY(arena, double, input_vectors(program, axes) * enclosure->lanes);
  enclosure->space = ARENA_ARRAY(arena, double, enclosure->kernel->vectors(program, axes) * enclosure->lanes);
  return arena->failed ? NULL : enclosure;
}

int enclosure_set_elements(const Enclosure *enclosure, int first, int lane, const Complex *elements, int count,
                           double radius) {
  for (int i = 0; i < count; i++) {
    enclosure_set_input(enclosure, first++, lane, creal(elements[i]), radius);
    enclosure_set_input(enclosure, first++, lane, cimag(elements[i]), radius);
  }
  return first;
}
