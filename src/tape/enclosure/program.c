#include "tape/enclosure/program.h"

#include <stdlib.h>

// These keep a program and one enclosure of it to about 200 MB.
enum { MOST_VARIABLES = 1 << 18, MOST_PROGRAM_TERMS = 1 << 22 };

// Makes room for one more element of an array, and returns it, or NULL after a failure.
static void *grown(Program *program, void *array, int count, int *capacity, int most, size_t size) {
  if (count == most)
    PROGRAM_FAIL(program, "the formula is too large to enclose: the limit is %d real numbers and %d products",
                 MOST_VARIABLES, MOST_PROGRAM_TERMS);
  if (program->failed || count < *capacity)
    return program->failed ? NULL : array;
  *capacity = larger(256, 2 * *capacity);
  array = realloc(array, (size_t)*capacity * size);
  if (!array)
    PROGRAM_FAIL(program, "not enough memory");
  return array;
}

static void add_term(Program *program, double coefficient, int a, int b) {
  Term *terms =
      grown(program, program->terms, program->term_count, &program->term_capacity, MOST_PROGRAM_TERMS, sizeof *terms);
  if (terms) {
    program->terms = terms;
    terms[program->term_count++] = (Term){coefficient, a, b};
  }
}

// The instruction takes the open terms. Those that it does not count are read.
static Real append(Program *program, Instruction instruction) {
  Instruction *instructions =
      grown(program, program->instructions, program->count, &program->capacity, MOST_VARIABLES, sizeof instruction);
  if (!instructions)
    return real_constant(0);
  instruction.first = program->open;
  instruction.reads =
      program->term_count - program->open - instruction.linear - instruction.products - instruction.squares;
  program->open = program->term_count;
  program->instructions = instructions;
  instructions[program->count] = instruction;
  return (Real){program->count++, 1};
}

// Returns the first of so many consecutive weights.
static int append_weights(Program *program, int count) {
  const int first = program->count;
  for (int i = 0; i < count; i++)
    append(program, (Instruction){INSTRUCTION_WEIGHT});
  return first;
}

void program_init(Program *program) {
  *program = (Program){0};
  append_weights(program, 1);
}

void program_clear(Program *program) {
  free(program->instructions);
  free(program->terms);
  arena_clear(&program->arena);
  *program = (Program){0};
}

Scalar *program_scalars(Program *program, size_t count) {
  Scalar *scalars = program->failed ? NULL : ARENA_ARRAY(&program->arena, Scalar, count);
  if (!scalars)
    PROGRAM_FAIL(program, "not enough memory");
  return scalars;
}

Real program_input(Program *program) {
  return append(program, (Instruction){INSTRUCTION_INPUT, .affine = true, .input = program->input_count++});
}

Scalar *program_inputs(Program *program, int count) {
  Scalar *inputs = program_scalars(program, (size_t)count);
  for (int i = 0; inputs && i < count; i++) {
    inputs[i].re = program_input(program);
    inputs[i].im = program_input(program);
  }
  return inputs;
}

static bool is_weight(const Program *program, int variable) {
  return program->instructions[variable].kind == INSTRUCTION_WEIGHT;
}

// The coefficient is exact unless both factors are constants. A weight other than ONE must be the second factor.
void program_add(Program *program, double scale, Real a, Real b) {
  if (program->failed || a.factor == 0 || b.factor == 0)
    return;
  const bool weight_first = is_weight(program, a.variable), weight_second = is_weight(program, b.variable);
  const bool exchanged = weight_first == weight_second ? a.variable > b.variable : weight_first;
  add_term(program, scale * a.factor * b.factor, exchanged ? b.variable : a.variable,
           exchanged ? a.variable : b.variable);
}

void program_add_unfolded(Program *program, Real x) {
  enum { MOST_UNFOLDED = 3 };
  if (program->failed)
    return;
  const Instruction *sum = &program->instructions[x.variable];
  if (sum->kind != INSTRUCTION_SUM || sum->products || sum->squares || sum->linear > MOST_UNFOLDED) {
    program_add(program, 1, x, real_constant(1));
    return;
  }
  for (int i = 0; i < sum->linear && !program->failed; i++) {
    const Term term = program->terms[sum->first + i];
    add_term(program, x.factor * term.coefficient, term.a, term.b);
  }
}

static int compare_terms(const void *left, const void *right) {
  const Term *x = left, *y = right;
  if (x->a != y->a || x->b != y->b)
    return x->a != y->a ? x->a - y->a : x->b - y->b;
  return (x->coefficient > y->coefficient) - (x->coefficient < y->coefficient);
}

// Joins like terms whose coefficients are equal or opposite, which is exact. Returns how many are left.
static int join_like_terms(Term *terms, int count) {
  qsort(terms, (size_t)count, sizeof *terms, compare_terms);
  int kept = 0;
  for (int i = 0; i < count; i++) {
    Term *last = kept ? &terms[kept - 1] : NULL;
    if (last && last->a != ONE && last->a == terms[i].a && last->b == terms[i].b &&
        fabs(last->coefficient) == fabs(terms[i].coefficient)) {
      last->coefficient += terms[i].coefficient;
      kept -= last->coefficient == 0;
    } else {
      terms[kept++] = terms[i];
    }
  }
  return kept;
}

static bool is_linear(const Program *program, Term term) {
  return is_weight(program, term.b);
}

static bool is_product(const Program *program, Term term) {
  return term.a != term.b;
}

// Returns how many were chosen.
static int move_to_front(const Program *program, Term *terms, int count, bool (*chosen)(const Program *, Term)) {
  int moved = 0;
  for (int i = 0; i < count; i++)
    if (chosen(program, terms[i])) {
      const Term term = terms[i];
      terms[i] = terms[moved];
      terms[moved++] = term;
    }
  return moved;
}

static Real append_sum(Program *program) {
  Instruction sum = {INSTRUCTION_SUM};
  const int count = program->failed ? 0 : program->term_count - program->open;
  if (count) {
    Term *terms = program->terms + program->open;
    sum.linear = move_to_front(program, terms, count, is_linear);
    sum.products = move_to_front(program, terms + sum.linear, count - sum.linear, is_product);
    sum.squares = count - sum.linear - sum.products;
    sum.affine = true;
    for (int i = 0; i < count; i++)
      sum.affine &= terms[i].b == ONE && (terms[i].a == ONE || program->instructions[terms[i].a].affine);
  }
  return append(program, sum);
}

Real program_sum(Program *program) {
  if (program->failed || program->term_count == program->open)
    return real_constant(0);
  Term *terms = program->terms + program->open;
  const int count = join_like_terms(terms, program->term_count - program->open);
  const bool copy = count == 1 && terms->a != ONE && terms->b == ONE && fabs(terms->coefficient) == 1;
  program->term_count = program->open + (copy ? 0 : count);
  return copy ? (Real){terms->a, terms->coefficient} : count ? append_sum(program) : real_constant(0);
}

// A variable that is the value itself, with no factor.
static int variable_of(Program *program, Real x) {
  if (x.factor == 1)
    return x.variable;
  program_add(program, 1, x, real_constant(1));
  return append_sum(program).variable;
}

Real program_curve(Program *program, Real argument, Curve curve) {
  const int variable = variable_of(program, argument);
  add_term(program, 1, variable, append_weights(program, 1));
  return append(program, (Instruction){INSTRUCTION_CURVE, .linear = 1, .curve = curve});
}

Real program_larger(Program *program, Real a, Real b) {
  if (a.factor == INFINITY || b.factor == -INFINITY)
    return a;
  if (b.factor == INFINITY || a.factor == -INFINITY)
    return b;
  const int shares = append_weights(program, 2);
  add_term(program, a.factor, a.variable, shares);
  add_term(program, b.factor, b.variable, shares + 1);
  return append(program, (Instruction){INSTRUCTION_LARGER, .linear = 2});
}

static void add_weighted(Program *program, Real x, int *weight) {
  if (x.factor != 0)
    add_term(program, x.factor, x.variable, (*weight)++);
}

Real program_norm(Program *program, const Scalar *elements, int count, Real root) {
  const int first = append_weights(program, 2 * count + 1);
  int weight = first;
  for (int i = 0; i < count; i++) {
    add_weighted(program, elements[i].re, &weight);
    add_weighted(program, elements[i].im, &weight);
  }
  add_weighted(program, root, &weight);
  return append(program, (Instruction){INSTRUCTION_NORM, .linear = weight - first});
}

static void add_read(Program *program, Real x) {
  add_term(program, x.factor, x.variable, ONE);
}

// The weights that follow the instruction are the elements of Q.
Scalar *program_frame(Program *program, const Scalar *matrix, int rows, int columns, bool hermitian) {
  for (int i = 0; i < rows * columns; i++) {
    add_read(program, matrix[i].re);
    add_read(program, matrix[i].im);
  }
  append(program, (Instruction){INSTRUCTION_FRAME, .frame = {rows, columns, hermitian}});
  const int first = append_weights(program, 2 * rows * rows);
  Scalar *frame = program_scalars(program, (size_t)rows * rows);
  for (int i = 0; frame && i < rows * rows; i++)
    frame[i] = (Scalar){{first + 2 * i, 1}, {first + 2 * i + 1, 1}};
  return frame;
}

Real program_repulsion(Program *program, const Scalar *moduli, int size, int leading) {
  const int pairs = leading * (size - leading);
  int weight = append_weights(program, pairs);
  for (int i = 0; i < leading; i++)
    for (int j = leading; j < size; j++)
      add_term(program, moduli[i * size + j].re.factor, moduli[i * size + j].re.variable, weight++);
  for (int i = 0; i < size * size; i++)
    add_read(program, moduli[i].re);
  return append(program, (Instruction){INSTRUCTION_REPULSION, .linear = pairs, .repulsion = {size, leading}});
}

Real program_logarithm(Program *program, Real part, const Real reads[4]) {
  add_term(program, part.factor, part.variable, append_weights(program, 1));
  for (int i = 0; i < 4; i++)
    add_read(program, reads[i]);
  return append(program, (Instruction){INSTRUCTION_LOGARITHM, .linear = 1});
}

// Outside its domain a curve may make the formula complex, even where no variable carries its value to the output.
static bool always_needed(const Instruction *instruction) {
  return instruction->kind == INSTRUCTION_FRAME || instruction->kind == INSTRUCTION_CURVE ||
         instruction->kind == INSTRUCTION_LOGARITHM;
}

bool program_finish(Program *program, Real output, Failure *failure) {
  program_add(program, 1, output, real_constant(1));
  program->output = append_sum(program).variable;
  if (program->failed) {
    *failure = program->failure;
    return false;
  }
  program->instructions[program->output].needed = true;
  for (Instruction *at = program->instructions + program->count; at-- > program->instructions;) {
    at->needed |= always_needed(at);
    program->kinked |= at->kind == INSTRUCTION_LARGER || at->kind == INSTRUCTION_NORM;
    for (int i = 0; at->needed && i < at->linear + at->products + at->squares + at->reads; i++) {
      const Term term = program->terms[at->first + i];
      program->instructions[term.a].needed = program->instructions[term.b].needed = true;
    }
  }
  return true;
}
