// Take a ket in a cell, with the Bloch vector x. Some mean m of the patch's corners n_i points along x, so
//   <W> - g ≤ <W> + slope |x| - level = <W> + slope m·x - level + slope |x| (1 - |m|).
// The first terms are at most the largest `excess` λ_max(W + slope n_i·S) - level of a corner, and the last is the
// cell's `sag`. Cells are made a grid at a time, so that neighbours share their corners.
//
// At full rank the ket may instead be turned until x points to each corner. The mean Y of <W> over the turned kets has
// no term of first order, since Σ μ_i x × n_i = 0, so <W> - Y ≤ (1 - |m|) (<W> - λ_min(W)) / 2. That gives a sag which
// does not grow with the slope, and the slope is large near product states.
#include "proof/shells.h"

#include "matrix/spectra.h"

enum { MOST_SIDE = 15, MOST_CORNERS = (MOST_SIDE + 1) * (MOST_SIDE + 1) };
// A grid that cannot be the last leaves cells that need about this many more divisions, so that the last is large.
enum { USUAL_SIDE = 10 };
// So many multiplications go between two looks at the budget.
enum { WORK_PER_LOOK = 1 << 24 };
// A ket below the allowed depth moves it this far beyond itself.
static const double RAISE = 1.125;
// Halving a shell removes this share of its bulge and doubles its cells, which pays if it doubles their room.
static const double BULGE_REMOVED = 0.75;
// A cell whose sag is more than so many bulges is cut across first, since only a part of it may need thinner shells.
static const double WIDEST_HALVED = 400;

typedef struct {
  _Alignas(64) double directions[3][MOST_CORNERS];
  _Alignas(64) double excess[MOST_CORNERS];
  double u[MOST_SIDE + 1], v[MOST_SIDE + 1];
  int face, side, corners;
} Grid;

// Unlike fmax, this compiles to one instruction. No NaN reaches it.
static double greater(double a, double b) {
  return a > b ? a : b;
}

static Shell shell_between(const Profile *profile, int first, int last) {
  const double *t = profile->lengths, *g = profile->values;
  const double slope = fmax(0, (g[first] - g[last]) / (t[last] - t[first]));
  const double level = fmin(g[first] + slope * t[first], g[last] + slope * t[last]);
  Shell shell = {level - 2 * DBL_EPSILON * (fabs(level) + slope), slope, t[first], t[last]};
  for (int k = first + 1; k < last; k++)
    shell.bulge = fmax(shell.bulge, g[k] + slope * t[k] - level);
  return shell;
}

static void make_shells(Shell *shell, Shell **spare, const Profile *profile, int first, int last, double error) {
  *shell = shell_between(profile, first, last);
  if (shell->bulge <= 2 * error * shell->slope)
    return;
  Shell *halves = *spare;
  *spare += 2;
  shell->halves = halves;
  shell->removable = shell->bulge;
  make_shells(&halves[0], spare, profile, first, (first + last) / 2, error);
  make_shells(&halves[1], spare, profile, (first + last) / 2, last, error);
}

const Shell *shells_of(Arena *arena, const Profile *profile, double error_per_slope) {
  Shell *ball = ARENA_ARRAY(arena, Shell, 2 * (size_t)profile->count);
  if (ball)
    make_shells(ball, &(Shell *){ball + 1}, profile, 0, profile->count - 1, error_per_slope);
  return ball;
}

void coverer_allocate(Coverer *coverer, Arena *arena) {
  const int rank = coverer->pencil->rank;
  coverer->workspace = arena_take(arena, 1, pencil_workspace_bytes(rank));
  coverer->eigen_workspace = arena_take(arena, 1, eigen_workspace_bytes(rank));
  coverer->matrix = ARENA_ARRAY(arena, Complex, (size_t)rank * rank);
  coverer->eigenvectors = ARENA_ARRAY(arena, Complex, (size_t)rank * rank);
  coverer->eigenvalues = ARENA_ARRAY(arena, double, rank);
}

// The ends are copied, so the pieces cover the range exactly however the points between them are rounded.
static void divide(double *points, const double range[2], int side) {
  for (int i = 0; i < side; i++)
    points[i] = range[0] + (range[1] - range[0]) * i / side;
  points[side] = range[1];
}

static void lay_grid(Grid *grid, const Patch *patch, int side) {
  const int face = patch->face, stride = side + 1;
  double *normal = grid->directions[face % 3], *first = grid->directions[(face + 1) % 3];
  double *second = grid->directions[(face + 2) % 3];
  grid->face = face, grid->side = side, grid->corners = stride * stride;
  divide(grid->u, patch->u, side);
  divide(grid->v, patch->v, side);
  for (int i = 0; i < stride; i++)
    for (int j = 0; j < stride; j++) {
      const double scale = 1 / sqrt(1 + grid->u[i] * grid->u[i] + grid->v[j] * grid->v[j]);
      normal[i * stride + j] = face < 3 ? scale : -scale;
      first[i * stride + j] = grid->u[i] * scale;
      second[i * stride + j] = grid->v[j] * scale;
    }
  for (int corner = grid->corners; corner % MOST_LANES; corner++)
    normal[corner] = first[corner] = second[corner] = 0;
}

// At least 1 - |m| for any mean m of a cell's corners: if they lie within R of some point, |m|² ≥ 1 - R².
static double cell_shortening(const Grid *grid, int corner) {
  const int across = corner + grid->side + 1;
  double squares[4] = {0};
  for (int k = 0; k < 3; k++) {
    const double *n = grid->directions[k];
    const double points[4] = {n[corner], n[corner + 1], n[across], n[across + 1]};
    const double centre = 0.25 * ((points[0] + points[1]) + (points[2] + points[3]));
    for (int i = 0; i < 4; i++)
      squares[i] += (points[i] - centre) * (points[i] - centre);
  }
  const double square = greater(greater(squares[0], squares[1]), greater(squares[2], squares[3]));
  return 0.5 * square * (1 + square);
}

// The better of the two. In the second, Y ≤ level - slope |x| + excess, and s / (2 - s) ≤ s (1 + s) / 2.
static double cell_sag(const Coverer *coverer, const Shell *shell, double excess, double shortening) {
  const double height = shell->level - shell->slope * shell->inner_length + excess - coverer->lowest;
  const double turned = 0.5 * (1 + shortening) * greater(height, 0), plain = shell->slope * shell->outer_length;
  return shortening * (turned < plain ? turned : plain);
}

// The top eigenvector at this corner lies below the witness, unless rounding or the chord made the corner fail. Nothing
// here need be exact: it only moves the target.
static void raise_allowed(Cover *cover, const Coverer *coverer, const Shell *shell, const Grid *grid, int corner) {
  const int n = coverer->pencil->rank;
  const PencilElement *element = coverer->pencil->elements;
  for (int j = 0; j < n; j++)
    for (int i = j; i < n; i++, element++) {
      Complex sum = element->witness;
      for (int k = 0; k < 3; k++)
        sum += shell->slope * grid->directions[k][corner] * element->spin[k];
      coverer->matrix[i * n + j] = sum;
      coverer->matrix[j * n + i] = conj(sum);
    }
  if (hermitian_eigen_in(coverer->eigen_workspace, coverer->eigenvalues, coverer->eigenvectors, coverer->matrix, n)) {
    const double excess = coverer->eigenvalues[0] - shell->level;
    const bool is_below = excess - shell->bulge > cover->allowed / 2;
    cover->allowed = fmax(cover->allowed, excess - shell->removable);
    cover->has_ket |= is_below;
    for (int i = 0; i < n && is_below; i++)
      cover->ket[i] = coverer->eigenvectors[i * n];
  }
  cover->allowed *= RAISE;
}

static bool find_floors(Grid *grid, const Coverer *coverer, double strength, double level) {
  const int rank = coverer->pencil->rank, step = round_up(1 + WORK_PER_LOOK / (rank * rank * rank), MOST_LANES);
  for (int first = 0; first < grid->corners; first += step) {
    const Fields fields = {smaller(step, grid->corners - first),
                           {grid->directions[0] + first, grid->directions[1] + first, grid->directions[2] + first},
                           strength,
                           level};
    if (!budget_proceed(coverer->budget, NULL))
      return false;
    coverer->kernel->floors(grid->excess + first, coverer->pencil, &fields, coverer->workspace);
  }
  return true;
}

// The level that is tested leaves room for the bulge, so a corner that fails shows a ket below the witness and not a
// coarse shell. One that barely passes counts as failing, since no cell around it could be made small enough.
static bool find_excess(Grid *grid, Cover *cover, const Coverer *coverer, const Shell *shell) {
  for (;;) {
    const double room = cover->allowed + shell->removable, level = shell->level + room;
    // A corner is within 4 ε of its direction, which also moves the sag; the rest is the rounding of these sums.
    const double error =
        shell->slope * (coverer->spin_error + 32 * DBL_EPSILON) + 4 * DBL_EPSILON * (fabs(level) + room);
    if (!isfinite(level) || !find_floors(grid, coverer, shell->slope, level))
      return false;
    cover->factorisations += grid->corners;
    int lowest = 0;
    for (int corner = 0; corner < grid->corners; corner++)
      lowest = grid->excess[corner] < grid->excess[lowest] ? corner : lowest;
    if (grid->excess[lowest] - error > cover->allowed / (64 * coverer->pencil->rank)) {
      for (int corner = 0; corner < grid->corners; corner++)
        grid->excess[corner] = room - grid->excess[corner] + error;
      return true;
    }
    raise_allowed(cover, coverer, shell, grid, lowest);
  }
}

static void cover_grid(Cover *cover, const Coverer *coverer, const Shell *shell, const Patch *patch, int side);

// `room` is what the corners leave for the sag, which falls as the square of the number of divisions.
static void refine(Cover *cover, const Coverer *coverer, const Shell *shell, const Patch *patch, double room,
                   double sag) {
  if (shell->halves && room < BULGE_REMOVED * shell->bulge && sag < WIDEST_HALVED * shell->bulge) {
    cover_grid(cover, coverer, &shell->halves[0], patch, 1);
    cover_grid(cover, coverer, &shell->halves[1], patch, 1);
    return;
  }
  const double divisions = 1.02 * sqrt(sag / fmax(room, shell->removable / 2));
  const double side = ceil(divisions <= MOST_SIDE ? divisions : divisions / USUAL_SIDE);
  cover_grid(cover, coverer, shell, patch, (int)fmax(2, fmin(side, MOST_SIDE)));
}

static void cover_grid(Cover *cover, const Coverer *coverer, const Shell *shell, const Patch *patch, int side) {
  Grid grid;
  lay_grid(&grid, patch, side);
  if (!find_excess(&grid, cover, coverer, shell))
    cover->depth = INFINITY;
  for (int i = 0; i < side; i++)
    for (int j = 0; j < side && cover->depth < INFINITY; j++) {
      const int corner = i * (side + 1) + j;
      const double *near = grid.excess + corner, *far = near + side + 1;
      const double excess = greater(greater(near[0], near[1]), greater(far[0], far[1]));
      const double sag = cell_sag(coverer, shell, excess, cell_shortening(&grid, corner));
      if (excess + sag <= cover->allowed)
        cover->depth = greater(cover->depth, excess + sag);
      else
        refine(cover, coverer, shell, &(Patch){grid.face, {grid.u[i], grid.u[i + 1]}, {grid.v[j], grid.v[j + 1]}},
               cover->allowed - excess, sag);
    }
}

void cover_patch(Cover *cover, const Coverer *coverer, const Shell *ball, const Patch *patch) {
  cover_grid(cover, coverer, ball, patch, 1);
}
