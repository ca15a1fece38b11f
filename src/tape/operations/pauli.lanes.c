// The Pauli spectrum of a ket; matrix/pauli.h gives the method. The products v[k] = conj(ψ[k⊕x]) ψ[k] satisfy
// v[k⊕x] = conj(v[k]), so each transformed value is purely real or purely imaginary, and one real transform of
// Re v + Im v finds them all.
#include "matrix/pauli.h"
#include "tape/operations/kernel.h"

// Transforms up to this length stay in registers.
enum { SHORT_TRANSFORM = 8 };

typedef struct {
  double sign;
  int64_t index;
} Place;

static bool pauli_rule(Shape *result, const Call *call, Failure *failure) {
  const Shape *a = &call->operands[0]->shape;
  if (a->columns != 1 || a->rows < 2 || (a->rows & (a->rows - 1)))
    return FAIL(failure,
                ":pauli_spectrum() needs a ket of qubits, whose length is a power of 2, but got a %dx%d matrix",
                a->rows, a->columns);
  if (!shape_check_size(a->rows, a->rows, failure))
    return false;
  *result = shape_of(a->rows * a->rows, 1);
  return true;
}

static bool pauli_plain(Matrix *result, const Call *call, Failure *failure) {
  return pauli_spectrum(result->data, call->operands[0]->data, call->operands[0]->shape.rows, failure);
}

static Table pauli_prepare(Arena *arena, const Call *call) {
  const unsigned levels = (unsigned)call->operands[0]->shape.rows;
  Place *places = ARENA_ARRAY(arena, Place, (size_t)levels * levels);
  for (unsigned x = 0; places && x < levels; x++)
    for (unsigned z = 0; z < levels; z++)
      places[x * levels + z] = (Place){pauli_phase(x, z) % 3 ? -1 : 1, pauli_index(x, z)};
  return (Table){places, (size_t)levels * levels * sizeof(Place)};
}

static size_t pauli_scratch(const Step *step) {
  return (size_t)step->a.size;
}

// A transform of `count` values that lie `stride` apart.
INLINE void short_transform(Lane *values, int count, int stride) {
  Lane held[SHORT_TRANSFORM];
  for (int k = 0; k < count; k++)
    held[k] = values[k * stride];
#pragma GCC unroll 3
  for (int half = 1; half < count; half *= 2)
#pragma GCC unroll 8
    for (int k = 0; k < count; k++)
      if (!(k & half)) {
        const Lane low = held[k], high = held[k + half];
        held[k] = low + high;
        held[k + half] = low - high;
      }
  for (int k = 0; k < count; k++)
    values[k * stride] = held[k];
}

INLINE void transform_pass(Lane *values, int levels, int count, int stride) {
  for (int start = 0; start < levels; start += count * stride)
    for (int k = 0; k < stride; k++)
      short_transform(values + start + k, count, stride);
}

INLINE void walsh_hadamard(Lane *values, int levels) {
  int stride = 1;
  for (; stride * SHORT_TRANSFORM <= levels; stride *= SHORT_TRANSFORM)
    transform_pass(values, levels, SHORT_TRANSFORM, stride);
  if (stride * 4 == levels)
    transform_pass(values, levels, 4, stride);
  if (stride * 2 == levels)
    transform_pass(values, levels, 2, stride);
}

INLINE void pauli_forward_in(const Step *step, int levels, Lane *restrict values) {
  const Pair *ket = pairs(step->a.value);
  const Place *place = step->table;
  Lane *out = lanes(step->out.value);
  for (int x = 0; x < levels; x++) {
    for (int k = 0; k < levels; k++)
      values[k] = ket[k ^ x].re * (ket[k].re + ket[k].im) + ket[k ^ x].im * (ket[k].im - ket[k].re);
    walsh_hadamard(values, levels);
    for (int z = 0; z < levels; z++, place++)
      out[place->index] = place->sign * values[z];
  }
}

// With u the transformed adjoint, ψ[k] gains ((1 + i) u[k] + (1 - i) u[k⊕x]) ψ[k⊕x].
INLINE void pauli_pullback_in(const Step *step, int levels, Lane *restrict values) {
  const Pair *ket = pairs(step->a.value);
  const Lane *adjoint = lanes(step->out.adjoint);
  const Place *place = step->table;
  Pair *gradient = pairs(step->a.adjoint);
  for (int x = 0; x < levels; x++) {
    for (int z = 0; z < levels; z++, place++)
      values[z] = place->sign * adjoint[place->index];
    walsh_hadamard(values, levels);
    for (int k = 0; k < levels; k++)
      gradient[k] =
          pair_add_product(gradient[k], (Pair){values[k] + values[k ^ x], values[k] - values[k ^ x]}, ket[k ^ x]);
  }
}

// Gives the kernel a constant size and local storage for up to three qubits.
INLINE void with_sizes(const Step *step, void (*kernel)(const Step *step, int levels, Lane *values)) {
  Lane local[SHORT_TRANSFORM];
  if (step->a.size == 2)
    kernel(step, 2, local);
  else if (step->a.size == 4)
    kernel(step, 4, local);
  else if (step->a.size == 8)
    kernel(step, 8, local);
  else
    kernel(step, step->a.size, step->scratch);
}

static void pauli_forward(const Step *step) {
  with_sizes(step, pauli_forward_in);
}

static void pauli_pullback(const Step *step) {
  with_sizes(step, pauli_pullback_in);
}

static const Operation operations[] = {
    {"pauli_spectrum", ":pauli_spectrum()", .arity = 1, .domain = TAKES_COMPLEX, .range = GIVES_REAL,
     .shape = pauli_rule, .plain = pauli_plain, .scale = scale_of_product, .prepare = pauli_prepare,
     .scratch = pauli_scratch, .forward = pauli_forward, .pullback = pauli_pullback, .enclose = enclose_pauli_spectrum},
};

EXPORT_FAMILY(pauli_family);
