// Operations that only move and add elements.
#include "tape/operations/kernel.h"

#include <string.h>

static bool view_rule(Shape *result, const Call *call, Failure *failure) {
  return view_shape(result, call->view, &call->operands[0]->shape, failure);
}

static bool view_plain(Matrix *result, const Call *call, Failure *failure) {
  view_apply(result->data, call->view, call->operands[0]->data);
  return true;
}

// Reading one element must not cost a pass over the matrix.
static double view_scale(const Call *call) {
  return call->view->summed.dims.count ? matrix_scale(call->operands[0]) : call->operands[0]->scale;
}

// The table lists the source of each element, `number` of them where the view sums.
static Table view_prepare(Arena *arena, const Call *call) {
  const View *view = call->view;
  const size_t count = (size_t)(axes_size(&view->rows) * axes_size(&view->columns) * axes_size(&view->summed));
  int *indices = ARENA_ARRAY(arena, int, count);
  if (indices)
    view_indices(indices, view);
  return (Table){indices, count * sizeof(int)};
}

static void view_forward(const Step *step) {
  const Slot out = step->out, a = step->a;
  const int *index = step->table, summed = (int)step->number;
  for (int i = 0; i < out.size; i++) {
    Pair sum = value_at(a, *index++);
    for (int k = 1; k < summed; k++)
      sum = pair_add(sum, value_at(a, *index++));
    set_value(out, i, sum);
  }
}

static void view_pullback(const Step *step) {
  const Slot out = step->out, a = step->a;
  const int *index = step->table, summed = (int)step->number;
  for (int i = 0; i < out.size; i++)
    for (int k = 0; k < summed; k++)
      add_adjoint(a, *index++, adjoint_at(out, i));
}

// The elements of both operands, in one column.
static bool join_rule(Shape *result, const Call *call, Failure *failure) {
  *result = shape_of((int)(matrix_size(call->operands[0]) + matrix_size(call->operands[1])), 1);
  return shape_check_size(result->rows, 1, failure);
}

static bool join_plain(Matrix *result, const Call *call, Failure *failure) {
  const Matrix *a = call->operands[0], *b = call->operands[1];
  memcpy(result->data, a->data, matrix_size(a) * sizeof(Complex));
  memcpy(result->data + matrix_size(a), b->data, matrix_size(b) * sizeof(Complex));
  return true;
}

static void join_forward(const Step *step) {
  const Slot out = step->out, a = step->a, b = step->b;
  for (int i = 0; i < a.size; i++)
    set_value(out, i, value_at(a, i));
  for (int i = 0; i < b.size; i++)
    set_value(out, a.size + i, value_at(b, i));
}

static void join_pullback(const Step *step) {
  const Slot out = step->out, a = step->a, b = step->b;
  for (int i = 0; i < a.size; i++)
    add_adjoint(a, i, adjoint_at(out, i));
  for (int i = 0; i < b.size; i++)
    add_adjoint(b, i, adjoint_at(out, a.size + i));
}

// One alternative's part in a choice: the scalar a where the flag b is 1, and zero where it is 0, whatever a is there.
static bool gate_rule(Shape *result, const Call *call, Failure *failure) {
  *result = shape_of(1, 1);
  return matrix_size(call->operands[0]) * matrix_size(call->operands[1]) == 1 || FAIL(failure, "a gate takes scalars");
}

static Complex gate_element(Complex a, Complex b) {
  return b == 0 ? 0 : creal(a) * creal(b);
}

static double gate_scale(const Call *call) {
  return matrix_scale(call->operands[0]);
}

static void gate_forward(const Step *step) {
  const Lane flag = *lanes(step->b.value);
  *lanes(step->out.value) = lane_where(flag != 0.0, flag * *lanes(step->a.value));
}

static void gate_pullback(const Step *step) {
  const Lane flag = *lanes(step->b.value), adjoint = *lanes(step->out.adjoint);
  *lanes(step->a.adjoint) += flag * adjoint;
  *lanes(step->b.adjoint) += lane_where(flag != 0.0, adjoint * *lanes(step->a.value));
}

static const Operation operations[] = {
    {"view", "a view", .arity = 1, .parameter = VIEW_PARAMETER, .keeps_matrix = true, .shape = view_rule,
     .plain = view_plain, .scale = view_scale, .prepare = view_prepare, .traits = traits_of_view,
     .simplify = simplify_view, .forward = view_forward, .pullback = view_pullback, .enclose = enclose_view},
    {"join", "join", .arity = 2, .keeps_matrix = true, .shape = join_rule, .plain = join_plain, .traits = traits_shared,
     .forward = join_forward, .pullback = join_pullback, .enclose = enclose_join},
    {"gate", "an alternative", .arity = 2, .domain = TAKES_REAL, .gates = true, .shape = gate_rule,
     .element = gate_element, .scale = gate_scale, .traits = traits_shared, .forward = gate_forward,
     .pullback = gate_pullback, .enclose = enclose_multiply},
};

EXPORT_FAMILY(structure_family);
