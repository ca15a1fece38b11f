// A cell is a box of kets in a support. Up to a factor, every ket B c has a largest coefficient c_k = 1, and the others
// in the unit disc. So the r charts that fix one k each, with the real and imaginary parts of the others in [-1, 1],
// cover them all. Halving a box is exact, so the cells cover a chart with no seam.
#ifndef QROOF_PROOF_CELL_H
#define QROOF_PROOF_CELL_H

#include "tape/enclosure/enclosure.h"
#include "tape/tape.h"

// No axis is halved more often, which keeps a centre exact.
enum { MOST_CELL_RANK = MOST_AXES / 2 + 1, MOST_HALVINGS = 48 };

// The function sign · f(B c / |B c|, constant) - c† W c / |B c|², for c ≠ 0 and each of the constants.
typedef struct {
  const Tape *tape;         // of f; it takes a ket, and a constant if there are any
  const Complex *basis;     // B, levels x rank, with nearly orthonormal columns
  const Complex *witness;   // W is the Hermitian part of this, rank x rank
  const Complex *constants; // one after another
  int rank, constant_count;
  double sign;
} Excess;

typedef struct {
  double least; // a lower bound on the excess, perhaps that of the cell it was cut from
  double centre[MOST_AXES];
  unsigned char halvings[MOST_AXES]; // the half-width along an axis is 2^-halvings
  short chart, generation;
  int constant;
} Cell;

static inline int cell_axes(int rank) {
  return 2 * rank - 2;
}

// The excess as a program, and what its inputs need.
typedef struct {
  Program program;
  const Excess *excess;
  int constant_size;
  double skew; // ≥ ‖B†B - 1‖
  // The witness less a multiple of 1, which would only widen the bounds, and what that takes from its expectation.
  Complex centred[MOST_CELL_RANK * MOST_CELL_RANK];
  double level, level_radius;
} CellProgram;

// The caller clears the program, also after a failure.
bool cell_program_init(CellProgram *compiled, const Excess *excess, Failure *failure);
// Puts a cell into one lane of an enclosure of that program.
void cell_load(const Enclosure *enclosure, int lane, const CellProgram *compiled, const Cell *cell);

// The coefficients c at the centre, normalised.
void cell_ket(Complex *coefficients, const Cell *cell, int rank);

// Halves a cell where it is longest, and keeps the halves that its chart must cover. Returns how many those are, or 0
// if the cell is too small to halve.
int cell_halve(Cell halves[2], const Cell *cell, int rank);

#endif
