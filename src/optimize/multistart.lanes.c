// There is no line search, since lanes cannot wait for each other. A step that goes uphill is not taken, but its
// curvature is remembered, and the next step is kept shorter.
#include "optimize/multistart.h"

#include "support/lanes.h"

#include <string.h>

enum { MEMORY = 5 };
static const double FIRST_RADIUS = 0.3, LARGEST_RADIUS = 0.7;

typedef struct {
  int length, newest;
  Lane *point, *gradient, *trial, *trial_gradient, *direction, *steps[MEMORY], *changes[MEMORY];
  Lane reciprocal_curvature[MEMORY]; // zero where a pair is empty or useless
  Lane value, scale, radius, age;
  Mask active, promising;
} Lanes;

static size_t workspace_bytes(int columns) {
  return (5 + 2 * MEMORY) * (size_t)columns * sizeof(Pair);
}

static void lay_out(Lanes *lanes, int columns, Lane *memory) {
  const int length = 2 * columns;
  *lanes = (Lanes){
      length, 0, memory, memory + length, memory + 2 * length, memory + 3 * length, .direction = memory + 4 * length};
  memset(memory, 0, workspace_bytes(columns));
  for (int k = 0; k < MEMORY; k++) {
    lanes->steps[k] = memory + (5 + 2 * k) * length;
    lanes->changes[k] = lanes->steps[k] + length;
  }
}

// A lane with no start left idles at its last point.
static void restart(Lanes *lanes, const Multistart *problem, Mask which) {
  for (int lane = 0; lane < LANE_COUNT; lane++)
    if (which[lane])
      lanes->active[lane] = problem->start(problem->context, lane, (double *)lanes->trial) ? -1 : 0;
  for (int k = 0; k < MEMORY; k++)
    lanes->reciprocal_curvature[k] = lane_where(~which, lanes->reciprocal_curvature[k]);
  lanes->age = lane_where(~which, lanes->age);
}

static void learn(Lanes *lanes, Lane value) {
  const int length = lanes->length, newest = lanes->newest = (lanes->newest + 1) % MEMORY;
  const Mask fresh = lanes->age == 0.0, moved = (fresh | (value <= lanes->value)) & lanes->active;
  const Mask usable = ~fresh & lanes->active & (value < INFINITY);
  Lane *step = lanes->steps[newest], *change = lanes->changes[newest];
  Lane curvature = {0}, step_size = {0}, change_size = {0}, steepness = {0};
  for (int i = 0; i < length; i++) {
    const Lane s = lane_where(usable, lanes->trial[i] - lanes->point[i]), g = lanes->trial_gradient[i];
    const Lane y = lane_where(usable, g - lanes->gradient[i]);
    step[i] = s;
    change[i] = y;
    curvature += s * y;
    step_size += s * s;
    change_size += y * y;
    steepness += g * g;
    lanes->point[i] = lane_select(moved, lanes->trial[i], lanes->point[i]);
    lanes->gradient[i] = lane_select(moved, g, lanes->gradient[i]);
  }
  const Mask convex = (curvature > 0.0) & (curvature * curvature > 1e-10 * step_size * change_size);
  const Lane size = lane_sqrt(lane_select(fresh, steepness, step_size));
  const Lane radius =
      lane_select(moved, lane_min(lane_max(lanes->radius, 2.0 * size), lane_of(LARGEST_RADIUS)), 0.3 * size);
  lanes->reciprocal_curvature[newest] = lane_where(convex, 1.0 / curvature);
  lanes->scale = lane_select(fresh, FIRST_RADIUS / (size + 1e-6),
                             lane_select(convex, curvature / change_size, 3.0 * lanes->scale));
  lanes->radius = lane_select(fresh, lane_of(FIRST_RADIUS), radius);
  lanes->value = lane_select(moved, value, lanes->value);
  lanes->age += 1.0;
}

// Adds factor · vector to the direction, and returns its dot product with `next`.
INLINE Lane update_and_dot(Lane *direction, Lane factor, const Lane *vector, const Lane *next, int length) {
  Lane even = {0}, odd = {0};
  for (int i = 0; i < length; i += 2) {
    even += (direction[i] += factor * vector[i]) * next[i];
    odd += (direction[i + 1] += factor * vector[i + 1]) * next[i + 1];
  }
  return even + odd;
}

// The two-loop recursion. Sets the next trial points, and returns the gain that the whole step promises.
static Lane aim(Lanes *lanes) {
  const int length = lanes->length;
  Lane *direction = lanes->direction, alphas[MEMORY];
  memcpy(direction, lanes->gradient, (size_t)length * sizeof(Lane));
  Lane dot = lanes_dot(direction, lanes->steps[lanes->newest], length);
  for (int back = 0; back < MEMORY; back++) {
    const int k = (lanes->newest + MEMORY - back) % MEMORY;
    const Lane *next = back < MEMORY - 1 ? lanes->steps[(k + MEMORY - 1) % MEMORY] : lanes->changes[k];
    alphas[k] = dot * lanes->reciprocal_curvature[k];
    dot = update_and_dot(direction, -alphas[k], lanes->changes[k], next, length);
  }
  const Lane inverse_scale = 1.0 / lanes->scale;
  for (int forth = 1; forth <= MEMORY; forth++) {
    const int k = (lanes->newest + forth) % MEMORY;
    const Lane *next = forth < MEMORY ? lanes->changes[(k + 1) % MEMORY] : lanes->gradient;
    dot = update_and_dot(direction, alphas[k] * inverse_scale - dot * lanes->reciprocal_curvature[k], lanes->steps[k],
                         next, length);
  }
  const Lane factor =
      lane_min(lanes->radius / lane_sqrt(lanes_dot(direction, direction, length) + 1e-300), lanes->scale);
  for (int i = 0; i < length; i++)
    lanes->trial[i] = lanes->point[i] - lane_where(lanes->active, factor * direction[i]);
  return dot * lanes->scale;
}

static Mask review(const Lanes *lanes, const Multistart *problem, Mask finished) {
  bool ended[LANE_COUNT];
  for (int lane = 0; lane < LANE_COUNT; lane++)
    ended[lane] = finished[lane];
  problem->review(problem->context, ended, (const double *)lanes->point, (const double *)&lanes->value);
  for (int lane = 0; lane < LANE_COUNT; lane++)
    finished[lane] = ended[lane] ? -1 : 0;
  return finished & lanes->active;
}

// One small promise can be an accident of the scale, so it takes two in a row to finish a lane.
static void run(const Multistart *problem, void *workspace) {
  Lanes lanes;
  lay_out(&lanes, problem->columns, workspace);
  restart(&lanes, problem, ~(Mask){0});
  for (int step = 1; lane_any(lanes.active); step++) {
    Lane value;
    if (!problem->evaluate(problem->context, (double *)&value, (double *)lanes.trial, (double *)lanes.trial_gradient))
      return;
    learn(&lanes, value);
    const Lane enough = problem->absolute_precision + problem->relative_precision * lane_abs(lanes.value);
    const Mask promising = aim(&lanes) > enough, gaining = promising | lanes.promising | (lanes.age == 1.0);
    lanes.promising = promising;
    const Mask going = gaining & (lanes.age < (double)problem->most_steps) & (lanes.radius > 1e-10);
    Mask finished = lanes.active & ~going;
    if (problem->review && (step % problem->review_interval == 0 || lane_any(finished)))
      finished = review(&lanes, problem, finished);
    if (!lane_any(finished))
      continue;
    for (int lane = 0; lane < LANE_COUNT; lane++)
      if (finished[lane])
        problem->finish(problem->context, lane, (const double *)lanes.point, lanes.value[lane]);
    restart(&lanes, problem, finished);
  }
}

const MultistartKernels LANE_SYMBOL(multistart_kernels) = {workspace_bytes, run};
