// A formula spelt out in real numbers, as a list of the few kinds of instruction that enclosure.h can bound. Each
// instruction defines one variable. Building a program does no arithmetic that its enclosure does not allow for.
#ifndef QROOF_TAPE_ENCLOSURE_PROGRAM_H
#define QROOF_TAPE_ENCLOSURE_PROGRAM_H

#include "support/arena.h"
#include "support/failure.h"
#include "support/numbers.h"

// The variable that is always 1.
enum { ONE = 0 };

// factor · variable. The factor is ±1, except that a constant is any multiple of ONE.
typedef struct {
  int variable;
  double factor;
} Real;

typedef struct {
  Real re, im;
} Scalar;

// coefficient · a · b. In a linear term b is ONE or a weight, and in a square it is a.
typedef struct {
  double coefficient;
  int a, b;
} Term;

typedef enum {
  INSTRUCTION_INPUT,
  INSTRUCTION_WEIGHT, // a number that another instruction chooses for each cell, and that is constant within it
  INSTRUCTION_SUM,
  INSTRUCTION_CURVE,
  INSTRUCTION_LARGER,
  INSTRUCTION_NORM,
  INSTRUCTION_FRAME,
  INSTRUCTION_REPULSION,
  INSTRUCTION_LOGARITHM,
} InstructionKind;

// Functions of one real number whose third derivative keeps its sign on any interval where they are finite, and
// from CURVE_SIN on, those for which it is bounded.
typedef enum {
  CURVE_ROOT,
  CURVE_POWER,
  CURVE_XLOGX,
  CURVE_LOG,
  CURVE_EXP,
  CURVE_RECIPROCAL,
  CURVE_SIN,
  CURVE_COS,
  CURVE_ATAN
} CurveKind;

typedef struct {
  CurveKind kind;
  double exponent;
  double floor; // the argument is known to be no less; may be -INFINITY
  double slack; // an argument this far below zero counts as zero, where zero is in the domain
} Curve;

typedef struct {
  InstructionKind kind;
  // Its terms follow one another: the linear ones, products, squares, and those that are only read.
  int first, linear, products, squares, reads;
  bool needed;
  bool affine; // in the inputs, with constant coefficients
  union {
    int input;
    Curve curve;
    struct {
      int rows, columns;
      bool hermitian;
    } frame;
    struct {
      int size, leading;
    } repulsion;
  };
} Instruction;

// Starts with program_init. After a failure the builders do nothing, so a caller checks once, in program_finish.
typedef struct {
  Instruction *instructions;
  int count, capacity;
  Term *terms;
  int term_count, term_capacity;
  int open; // the first term of the instruction being built
  int input_count, output;
  bool kinked;
  Arena arena;
  bool failed;
  Failure failure;
} Program;

#define PROGRAM_FAIL(program, ...) ((program)->failed = (program)->failed || !FAIL(&(program)->failure, __VA_ARGS__))

static inline Real real_constant(double value) {
  return (Real){ONE, value};
}

static inline Real real_negated(Real x) {
  return (Real){x.variable, -x.factor};
}

static inline Scalar scalar_constant(Complex value) {
  return (Scalar){real_constant(creal(value)), real_constant(cimag(value))};
}

static inline Scalar scalar_conjugate(Scalar z) {
  return (Scalar){z.re, real_negated(z.im)};
}

static inline Scalar scalar_negated(Scalar z) {
  return (Scalar){real_negated(z.re), real_negated(z.im)};
}

void program_init(Program *program);
void program_clear(Program *program);
// Makes a value the output, and marks what it needs.
bool program_finish(Program *program, Real output, Failure *failure);

// Zeros that last as long as the program, or NULL if it has failed.
Scalar *program_scalars(Program *program, size_t count);

// Inputs are numbered in the order of these calls.
Real program_input(Program *program);
// So many complex inputs, each as its real and then its imaginary part. NULL if the program has failed.
Scalar *program_inputs(Program *program, int count);

// Adds scale · a · b to the open sum. The scale is ±1 or ±1/2. At most one factor is an element of a frame.
void program_add(Program *program, double scale, Real a, Real b);
// Adds x, as its own terms if it is a short linear sum, so that those of neighbouring eigenvalues cancel.
void program_add_unfolded(Program *program, Real x);
// Closes the open sum. No other builder may be called while a sum is open.
Real program_sum(Program *program);

Real program_curve(Program *program, Real argument, Curve curve);
Real program_larger(Program *program, Real a, Real b);
// The Euclidean norm of a vector. `root` is the same as a curve of its square, which is poor near zero.
Real program_norm(Program *program, const Scalar *elements, int count, Real root);

// A unitary Q, rows x rows, chosen for each cell so that at its centre Q M Q† is nearly diagonal (if `hermitian`) or
// the rows of Q M are nearly orthogonal, with the largest first. NULL if the program has failed.
Scalar *program_frame(Program *program, const Scalar *matrix, int rows, int columns, bool hermitian);

// For a Hermitian matrix, by how much the sum of its `leading` largest eigenvalues exceeds that of its first `leading`
// diagonal elements. The real parts of `moduli` hold its diagonal, and the squared moduli of its other elements.
Real program_repulsion(Program *program, const Scalar *moduli, int size, int leading);

// One real part of element (i, j) of ln(D + E) - ln D, for a positive diagonal D and a Hermitian E. It is given that
// part of E, and `reads` are D_ii, D_jj, the trace of D, and the squared Frobenius norm of D^(-1/2) E D^(-1/2).
Real program_logarithm(Program *program, Real part, const Real reads[4]);

#endif
