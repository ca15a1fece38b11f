// Covers the Bloch ball with cells, each a shell of lengths |x| times a patch of directions.
#ifndef QROOF_PROOF_SHELLS_H
#define QROOF_PROOF_SHELLS_H

#include "proof/pencil.h"
#include "proof/qubit.h"

// Between two lengths, a concave g lies above its chord: g(t) ≥ level - slope t.
typedef struct Shell {
  double level, slope, inner_length, outer_length;
  double bulge, removable;    // how far the profile rises above the chord, and the same if there are halves
  const struct Shell *halves; // two of them, or NULL
} Shell;

// The whole ball, or NULL if memory is short. Steep shells are rounded more, by about `error_per_slope`, and are not
// halved once that outweighs their bulge.
const Shell *shells_of(Arena *arena, const Profile *profile, double error_per_slope);

// The directions that pass through a rectangle on a face of the cube [-1, 1]³.
typedef struct {
  int face;
  double u[2], v[2];
} Patch;

// What one thread works with.
typedef struct {
  const Pencil *pencil;
  const PencilKernel *kernel;
  double spin_error; // the distance from <S> to the true Bloch vector, at most
  double lowest;     // at most λ_min(W); minus infinity unless every ket is in the support
  Budget *budget;
  void *workspace, *eigen_workspace;
  Complex *matrix, *eigenvectors;
  double *eigenvalues;
} Coverer;

typedef struct {
  double allowed; // the depth that cells must prove; it is raised when a ket lies deeper
  double depth;   // proven for every ket with its direction in the patch; infinite if the budget ended
  long factorisations;
  bool has_ket;
  Complex *ket; // room for the one that last raised `allowed`
} Cover;

void coverer_allocate(Coverer *coverer, Arena *arena);
// Begins with `allowed` set, and the depth at minus infinity.
void cover_patch(Cover *cover, const Coverer *coverer, const Shell *ball, const Patch *patch);

#endif
