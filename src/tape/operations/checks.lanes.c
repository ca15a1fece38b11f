// Steps that check at each replay what no rule could prove: that a value is real, or Hermitian. They give its real or
// Hermitian part, or NaN if the rest is more than rounding.
//
// Where `require_real` or `require_hermitian` fails the formula is an error, so a proof may take them for those parts.
// They check nothing after smoothing, which may cause a rest. `assume_real` comes before a root or a logarithm, and
// where it fails the formula takes the complex branch: it must then be recorded again, with `assumes_nothing`.
#include "tape/operations/kernel.h"

// The slack suits values of the sample's size. Larger ones may keep a rest of this much of their own.
#define RELATIVE_REST 1e-8

// Spoils the whole result in the lanes where the operand is further than rounding from it.
static void refuse_distant(const Step *step) {
  const Slot out = step->out, a = step->a;
  Lane rest = {0}, size = {0};
  for (int i = 0; i < a.size; i++) {
    const Pair z = value_at(a, i), difference = pair_add(z, pair_negate(value_at(out, i)));
    rest = lane_max(lane_abs(difference.re) + lane_abs(difference.im), rest);
    size = lane_max(lane_abs(z.re) + lane_abs(z.im), size);
  }
  const Lane penalty = lane_where(rest > step->slack + RELATIVE_REST * size, lane_of(NAN));
  for (int i = 0; i < vector_count(out); i++)
    lanes(out.value)[i] += penalty;
}

static void take_real_part(const Step *step) {
  for (int i = 0; i < step->a.size; i++)
    lanes(step->out.value)[i] = pairs(step->a.value)[i].re;
}

static void require_real_forward(const Step *step) {
  take_real_part(step);
  if (!step->smoothed)
    refuse_distant(step);
}

static void assume_real_forward(const Step *step) {
  take_real_part(step);
  refuse_distant(step);
}

static void real_pullback(const Step *step) {
  for (int i = 0; i < step->a.size; i++)
    pairs(step->a.adjoint)[i].re += lanes(step->out.adjoint)[i];
}

INLINE Pair hermitian_part(const Pair *matrix, int n, int i, int j) {
  return pair_scale(pair_add(matrix[i * n + j], pair_conj(matrix[j * n + i])), lane_of(0.5));
}

static void hermitian_forward(const Step *step) {
  const int n = step->a.rows;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      pairs(step->out.value)[i * n + j] = hermitian_part(pairs(step->a.value), n, i, j);
  if (!step->smoothed)
    refuse_distant(step);
}

static void hermitian_pullback(const Step *step) {
  const int n = step->a.rows;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      add_adjoint(step->a, i * n + j, hermitian_part(pairs(step->out.adjoint), n, i, j));
}

#define REAL_CHECK .arity = 1, .range = GIVES_REAL, .traits = traits_shared, .pullback = real_pullback

static const Operation operations[] = {
    {"require_real", "a value that must be real", "is complex; take q.real(z), q.abs(z) or q.abs2(z)", REAL_CHECK,
     .forward = require_real_forward, .enclose = enclose_real},
    {"assume_real", "a root or logarithm of a value that is not known to be real", REAL_CHECK,
     .forward = assume_real_forward, .enclose = enclose_assumed_real},
    {"require_hermitian", "a matrix that must be Hermitian",
     "is not; use :singular_values(), or take (m + m:dagger()) / 2", .arity = 1, .traits = traits_hermitian,
     .forward = hermitian_forward, .pullback = hermitian_pullback, .enclose = enclose_hermitian_part},
};

EXPORT_FAMILY(check_family);
