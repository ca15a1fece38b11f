#include "symmetry/blocks.h"

#include "matrix/algebra.h"
#include "matrix/spectra.h"
#include "matrix/state.h"
#include "symmetry/sparse.h"

#include <stdlib.h>
#include <string.h>

// Eigenvalues nearer than the first are equal. A link must be above the second to be followed, and whatever the blocks
// then fail to explain must be below the third.
static const double SAME_VALUE = 1e-9, STRONG_LINK = 1e-4, LINK_NOISE = 3e-9;
static const double ELEMENT_NOISE = 1e-15;
// Those of the samples that are tried in turn. The first two are real if the generators are.
static const int DEGREES[] = {2, 3, 3, 5, 8};
enum { REAL_SAMPLES = 2, LEAST_SPARSENED = 100 };

typedef struct {
  double value;
  int number;
} Ranked;

typedef struct {
  const Ranked *members;
  int size, block, parent;
  double strength; // of its best link to the block that is being grown
  Complex *frame;  // from the copies to its members
} Eigenspace;

typedef struct {
  Sample sample;
  const Complex *state;
  int count;
  Eigenspace *spaces;
  double *links; // the mean square of the link's singular values from one eigenspace to another
  int *order;    // in which the eigenspaces joined their blocks
  Complex *first, *second;
  Failure *failure;
} Splitter;

static int compare_ranked(const void *first, const void *second) {
  const Ranked *a = first, *b = second;
  return a->value != b->value ? (a->value > b->value) - (a->value < b->value) : a->number - b->number;
}

// Returns the size of the largest.
static int group_eigenspaces(Splitter *self, Arena *arena, Ranked *ranked) {
  const int levels = self->sample.levels;
  int largest = 1;
  for (int number = 0; number < levels; number++)
    ranked[number] = (Ranked){self->sample.values[number], number};
  qsort(ranked, (size_t)levels, sizeof *ranked, compare_ranked);
  for (int first = 0, end = 1; first < levels; first = end++) {
    while (end < levels && ranked[end].value - ranked[end - 1].value < SAME_VALUE)
      end++;
    const size_t size = (size_t)(end - first);
    self->spaces[self->count++] =
        (Eigenspace){ranked + first, (int)size, -1, .frame = ARENA_ARRAY(arena, Complex, size * size)};
    largest = larger(largest, (int)size);
  }
  return largest;
}

// The part of the link, or of its adjoint, that leads from one eigenspace to another.
static void gather_link(Complex *part, const Splitter *self, const Eigenspace *to, const Eigenspace *from,
                        bool adjoint) {
  for (int a = 0; a < to->size; a++)
    for (int b = 0; b < from->size; b++) {
      const int row = to->members[a].number, column = from->members[b].number;
      *part++ = adjoint ? conj(sample_element(&self->sample, self->sample.link, column, row))
                        : sample_element(&self->sample, self->sample.link, row, column);
    }
}

static double *link_at(const Splitter *self, int to, int from) {
  return self->links + (size_t)to * self->count + from;
}

static void weigh_links(Splitter *self) {
  for (int to = 0; to < self->count; to++)
    for (int from = 0; from < self->count; from++) {
      const Eigenspace *a = &self->spaces[to], *b = &self->spaces[from];
      gather_link(self->first, self, a, b, false);
      *link_at(self, to, from) = norm_squared(self->first, (size_t)a->size * b->size) / larger(a->size, b->size);
    }
}

// Prim's algorithm, so that a basis is carried along the strongest links. Returns where the block ends in the order.
static int grow_block(Splitter *self, int root, int start) {
  int end = start;
  for (int next = root; next >= 0;) {
    const int joined = self->order[end++] = next;
    double strongest = STRONG_LINK * STRONG_LINK;
    self->spaces[joined].block = start;
    next = -1;
    for (int other = 0; other < self->count; other++) {
      Eigenspace *space = &self->spaces[other];
      const double strength = fmax(*link_at(self, other, joined), *link_at(self, joined, other));
      if (space->block >= 0 || space->size != self->spaces[root].size)
        continue;
      if (strength > space->strength || joined == root) {
        space->strength = strength;
        space->parent = joined;
      }
      if (space->strength > strongest)
        strongest = self->spaces[next = other].strength;
    }
  }
  return end;
}

// Adds a multiple of one eigenvector to a ket.
static void add_vector(Complex *ket, const Sample *sample, int number, Complex factor) {
  const int first = sample->first[number];
  for (int row = first; factor != 0 && row < first + sample->size[number]; row++)
    ket[sample->level[row]] += times(factor, sample_element(sample, sample->vectors, row, number));
}

// The copies are the eigenvectors of the state in the block's first eigenspace.
static bool choose_copies(double *eigenvalues, Splitter *self, const Eigenspace *root) {
  Arena arena = {0};
  const int size = root->size, levels = self->sample.levels;
  Complex *kets = ARENA_ARRAY(&arena, Complex, (size_t)size * levels);
  Complex *images = ARENA_ARRAY(&arena, Complex, (size_t)size * levels);
  bool fine = !arena.failed || FAIL_MEMORY(self->failure);
  if (fine) {
    for (int a = 0; a < size; a++)
      add_vector(kets + (size_t)a * levels, &self->sample, root->members[a].number, 1);
    multiply(images, kets, AS_IS, self->state, TRANSPOSED, size, levels, levels);
    for (size_t a = 0; a < (size_t)size; a++)
      for (size_t b = 0; b < (size_t)size; b++)
        self->first[a * size + b] =
            denoised(inner_product(kets + a * levels, images + b * levels, levels), ELEMENT_NOISE / 10);
    fine = hermitian_eigen(eigenvalues, root->frame, self->first, size, self->failure);
  }
  arena_clear(&arena);
  return fine;
}

static bool carry_frame(Splitter *self, int index) {
  const Eigenspace *space = &self->spaces[index], *parent = &self->spaces[space->parent];
  const int size = space->size;
  gather_link(self->first, self, space, parent,
              *link_at(self, space->parent, index) > *link_at(self, index, space->parent));
  multiply(self->second, self->first, AS_IS, parent->frame, AS_IS, size, size, size);
  return polar_factor(space->frame, self->second, size, size, self->failure);
}

// The link must vanish between blocks, and within one treat all copies alike.
static bool is_explained(const Splitter *self, int to, int from) {
  const Eigenspace *a = &self->spaces[to], *b = &self->spaces[from];
  const size_t size = (size_t)a->size;
  if (*link_at(self, to, from) < LINK_NOISE * LINK_NOISE)
    return true;
  if (a->block != b->block || size == 1)
    return a->block == b->block;
  gather_link(self->first, self, a, b, false);
  multiply(self->second, self->first, AS_IS, b->frame, AS_IS, a->size, a->size, a->size);
  const Complex ratio = inner_product(a->frame, self->second, size * size) / (double)size;
  double miss = 0;
  for (size_t i = 0; i < size * size; i++)
    miss += abs2(self->second[i] - ratio * a->frame[i]);
  return miss < LINK_NOISE * LINK_NOISE * (double)size;
}

static void export_block(Blocks *blocks, const Splitter *self, const int *order, int dimension) {
  const int size = self->spaces[order[0]].size, levels = self->sample.levels;
  int copies = 0;
  for (; copies < size && blocks->eigenvalues[blocks->copy_count + copies] > RANK_CUT / 2; copies++)
    for (int i = 0; i < dimension; i++) {
      const Eigenspace *space = &self->spaces[order[i]];
      Complex *ket = memset(blocks->vectors + (size_t)blocks->size++ * levels, 0, (size_t)levels * sizeof *ket);
      for (int a = 0; a < size; a++)
        add_vector(ket, &self->sample, space->members[a].number,
                   denoised(space->frame[(size_t)a * size + copies], ELEMENT_NOISE));
    }
  blocks->copy_count += copies;
  blocks->dimensions[blocks->count] = dimension;
  blocks->copies[blocks->count] = copies;
  blocks->count += copies > 0;
}

static bool build_blocks(Blocks *blocks, Splitter *self) {
  weigh_links(self);
  blocks->count = blocks->copy_count = blocks->size = 0;
  for (int root = 0, start = 0; root < self->count; root++) {
    if (self->spaces[root].block >= 0)
      continue;
    const int end = grow_block(self, root, start);
    if (!choose_copies(blocks->eigenvalues + blocks->copy_count, self, &self->spaces[root]))
      return false;
    for (int place = start + 1; place < end; place++)
      if (!carry_frame(self, self->order[place]))
        return false;
    export_block(blocks, self, self->order + start, end - start);
    start = end;
  }
  for (int to = 0; to < self->count; to++)
    for (int from = 0; blocks->count && from < self->count; from++)
      blocks->count = is_explained(self, to, from) ? blocks->count : 0;
  return true;
}

static bool split(Blocks *blocks, Splitter *self, Arena *arena) {
  const int levels = self->sample.levels;
  Ranked *ranked = ARENA_ARRAY(arena, Ranked, levels);
  self->spaces = ARENA_ARRAY(arena, Eigenspace, levels);
  self->order = ARENA_ARRAY(arena, int, levels);
  const size_t largest = arena->failed ? 1 : (size_t)group_eigenspaces(self, arena, ranked);
  self->links = ARENA_ARRAY(arena, double, (size_t)self->count * self->count + 1);
  self->first = ARENA_ARRAY(arena, Complex, largest * largest);
  self->second = ARENA_ARRAY(arena, Complex, largest * largest);
  return arena->failed ? FAIL_MEMORY(self->failure) : build_blocks(blocks, self);
}

// A block with one copy may have any basis.
static bool sparsen_blocks(Blocks *blocks, int levels) {
  Complex *rows = blocks->vectors;
  for (int block = 0; block < blocks->count; block++) {
    const int dimension = blocks->dimensions[block];
    if (blocks->copies[block] == 1 && dimension >= larger(LEAST_SPARSENED, levels / 4) &&
        !sparsen_rows(rows, dimension, levels))
      return false;
    rows += (size_t)dimension * blocks->copies[block] * levels;
  }
  return true;
}

bool find_blocks(Blocks *blocks, Arena *arena, const Algebra *algebra, const Complex *state, uint64_t seed,
                 Failure *failure) {
  const size_t levels = (size_t)algebra->levels;
  const bool real = algebra_is_real(algebra);
  *blocks = (Blocks){.dimensions = ARENA_ARRAY(arena, int, levels + 1),
                     .copies = ARENA_ARRAY(arena, int, levels + 1),
                     .eigenvalues = ARENA_ARRAY(arena, double, levels),
                     .vectors = ARENA_ARRAY(arena, Complex, levels * levels)};
  bool fine = !arena->failed || FAIL_MEMORY(failure);
  for (int attempt = 0; fine && blocks->count == 0 && attempt < COUNT_OF(DEGREES); attempt++) {
    Arena scratch = {0};
    Random random = random_stream(seed, (uint64_t)attempt);
    Splitter self = {.state = state, .failure = failure};
    fine = algebra_sample(&self.sample, &scratch, algebra, DEGREES[attempt], real && attempt < REAL_SAMPLES, &random,
                          failure) &&
           split(blocks, &self, &scratch);
    arena_clear(&scratch);
  }
  return fine && (sparsen_blocks(blocks, algebra->levels) || FAIL_MEMORY(failure));
}
