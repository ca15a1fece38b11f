// Every enclosure rule against Arb, on random cells of all sizes and with every instruction set. An argument
// multiplies the number of cells.
#include "arb_tape.h"
#include "expect.h"

#include "bind/library.h"
#include "bind/value.h"
#include "matrix/random.h"
#include "support/lane_math.h"
#include "tape/enclosure/enclosure.h"
#include "tape/enclosure/rules.h"
#include "tape/registry.h"

#include <float.h>
#include <lualib.h>

enum { MOST_PARTS = 2 * 81 + 1, CELLS_AT_CENTRE = 4, RANDOM_POINTS = 4, MOST_OPERATIONS = 100 };

static const double SIZES[] = {0, 1e-13, 1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 0.03, 0.1, 0.3};

typedef struct {
  const char *name;
  const Tape *tape;
  Program program; // the tape's value plus its last input, which can cancel the slope
  int parts;       // real inputs
  Random random;
} Case;

typedef struct {
  int axes;
  double centre[MOST_PARTS], radius[MOST_PARTS], slope[MOST_PARTS][MOST_AXES];
} Box;

static double between(Case *test, double low, double high) {
  return low + (high - low) * random_uniform(&test->random);
}

static double either_sign(Case *test) {
  return random_below(&test->random, 2) ? 1 : -1;
}

static void add_product(arb_t sum, double a, double b) {
  arb_t x, y;
  arb_init(x);
  arb_init(y);
  arb_set_d(x, a);
  arb_set_d(y, b);
  arb_addmul(sum, x, y, BITS);
  arb_clear(x);
  arb_clear(y);
}

// The value at x, with every input at one end of its radius, rounded down and up. NaN if there is none.
static void value_at(double ends[2], Case *test, const Box *box, const double *x) {
  const int count = test->parts / 2 + 1;
  acb_ptr inputs = _acb_vec_init(count);
  for (int i = 0; i < test->parts; i++) {
    arb_ptr part = i % 2 ? acb_imagref(inputs + i / 2) : acb_realref(inputs + i / 2);
    arb_set_d(part, box->centre[i]);
    add_product(part, box->radius[i], either_sign(test));
    for (int p = 0; p < box->axes; p++)
      add_product(part, box->slope[i][p], x[p]);
  }
  acb_ptr last = inputs + count - 1;
  precise_value(acb_imagref(last), test->tape, inputs);
  arb_add(acb_realref(last), acb_realref(last), acb_imagref(last), BITS);
  for (int end = 0; end < 2; end++)
    ends[end] =
        acb_is_finite(last) ? arf_get_d(arb_midref(acb_realref(last)), end ? ARF_RND_CEIL : ARF_RND_FLOOR) : NAN;
  _acb_vec_clear(inputs, count);
}

// Half of the cells are moved off the centre, some have a radius, and some move only a few inputs.
static void draw_box(Box *box, Case *test, const Complex *centre, double size, bool plain) {
  const double moved = random_below(&test->random, 2) * size, density = random_below(&test->random, 3) ? 1 : 0.3;
  const double radius = plain ? 0 : (double[]){0, 0, size * size, size / 3}[random_below(&test->random, 4)];
  *box = (Box){.axes = size == 0 ? 0 : (int[]){2, 2, 4, 6}[random_below(&test->random, 4)]};
  for (int i = 0; i < test->parts - 1; i++) {
    box->centre[i] = (i % 2 ? cimag(centre[i / 2]) : creal(centre[i / 2])) + moved * between(test, -2, 2);
    box->radius[i] = radius * random_uniform(&test->random);
    for (int p = 0; p < box->axes; p++)
      box->slope[i][p] = random_uniform(&test->random) < density ? size * between(test, -1, 1) / box->axes : 0;
  }
}

static void estimate_slopes(double *slopes, Case *test, const Box *box) {
  for (int p = 0; p < box->axes; p++) {
    double x[MOST_AXES] = {0}, ahead[2], behind[2];
    x[p] = 1;
    value_at(ahead, test, box, x);
    x[p] = -1;
    value_at(behind, test, box, x);
    slopes[p] = isfinite(ahead[0] - behind[0]) ? (ahead[0] - behind[0]) / 2 : 0;
  }
}

typedef struct {
  double low, high;               // over the cell
  double centre_low, centre_high; // at its centre
} Claim;

// The tightest ends that any instruction set claims. The other lanes hold zeros.
static Claim claimed_range(Case *test, const Box *box) {
  Claim range = {-INFINITY, INFINITY, -INFINITY, INFINITY};
  for (KernelSet set = 0; set < KERNEL_SET_COUNT && kernel_set_supported(set); set++) {
    Arena arena = {0};
    const Enclosure *enclosure = enclosure_create(&arena, &test->program, set, box->axes);
    const int lane = random_below(&test->random, enclosure->lanes);
    for (int i = 0; i < test->parts; i++) {
      enclosure_set_input(enclosure, i, lane, box->centre[i], box->radius[i]);
      for (int p = 0; p < box->axes; p++)
        enclosure_set_slope(enclosure, i, lane, p, box->slope[i][p]);
    }
    CellBounds below, above;
    enclosure_bound(&below, enclosure, 1, INFINITY);
    enclosure_bound(&above, enclosure, -1, INFINITY);
    EXPECT(!isnan(below.least[lane]) && !isnan(above.least[lane]));
    range = (Claim){fmax(range.low, below.least[lane]), fmin(range.high, -above.least[lane]),
                    fmax(range.centre_low, -above.at_centre[lane]), fmin(range.centre_high, below.at_centre[lane])};
    arena_clear(&arena);
  }
  return range;
}

static bool has_operation(const Tape *tape, const char *name) {
  for (const Node *node = tape->nodes; node < tape->nodes + tape->count; node++)
    if (node->needed && node->operation && is(node, name))
      return true;
  return false;
}

// Where the formula has no value nothing may be claimed, except that x ln x is trusted to have one.
static void check_point(Case *test, const Box *box, const double *x, double low, double high) {
  double ends[2];
  value_at(ends, test, box, x);
  const bool holds = isnan(ends[0]) ? has_operation(test->tape, "xlogx") || (low == -INFINITY && high == INFINITY)
                                    : low <= ends[0] && ends[1] <= high;
  if (!EXPECT(holds))
    (void)fprintf(stderr, "%s: %.17g is not in [%.17g, %.17g]\n", test->name, ends[0], low, high);
}

// The bounds are tightest at the corners to which the slope points, or, once that is cancelled, anywhere.
static Claim check_box(Case *test, Box *box, bool level) {
  double slopes[MOST_AXES], x[MOST_AXES] = {0};
  estimate_slopes(slopes, test, box);
  for (int p = 0; level && p < box->axes; p++)
    box->slope[test->parts - 1][p] = -slopes[p];
  const Claim range = claimed_range(test, box);
  check_point(test, box, x, fmax(range.low, range.centre_low), fmin(range.high, range.centre_high));
  for (int point = 0; box->axes && point < 2 + RANDOM_POINTS; point++) {
    for (int p = 0; p < box->axes; p++)
      x[p] = point < 2   ? copysign(1, slopes[p]) * (1 - 2 * point)
             : point < 5 ? either_sign(test)
                         : between(test, -1, 1);
    check_point(test, box, x, range.low, range.high);
  }
  return range;
}

// The same levelled cell at two sizes. A first-order error would fall only a hundredfold.
static void check_order(Case *test, const Complex *centre) {
  double widths[2], size = 1;
  const Random start = test->random;
  for (int k = 0; k < 2; k++) {
    Box box;
    test->random = start;
    draw_box(&box, test, centre, k ? 1e-6 : 1e-4, true);
    const Claim range = check_box(test, &box, true);
    widths[k] = range.high - range.low;
    size = 1 + fabs(range.high);
  }
  if (!EXPECT(isfinite(widths[0]) && widths[1] <= 3e-4 * widths[0] + 1e-10 * size))
    (void)fprintf(stderr, "%s: the width falls from %g to %g\n", test->name, widths[0], widths[1]);
}

static void check_centre(Case *test, const Complex *centre, int rounds, bool smooth) {
  for (int round = 0; round < rounds * CELLS_AT_CENTRE; round++) {
    Box box;
    draw_box(&box, test, centre, SIZES[random_below(&test->random, COUNT_OF(SIZES))], false);
    check_box(test, &box, random_below(&test->random, 2));
  }
  if (smooth)
    check_order(test, centre);
}

static bool build_case(Case *test) {
  Program *program = &test->program;
  Failure failure;
  program_init(program);
  Scalar *input = program_inputs(program, tape_input_size(test->tape, 0));
  const Real tilt = program_input(program), value = enclose_tape(program, test->tape, &input);
  test->parts = program->input_count;
  const bool built = program_finish(program, scalars_plus(program, (Scalar){value}, (Scalar){tilt}).re, &failure);
  if (!EXPECT(built))
    (void)fprintf(stderr, "%s: %s\n", test->name, failure.text);
  return built;
}

// The case is on top of the stack.
static void check_case(lua_State *L, int number, int rounds, bool *covered) {
  lua_getfield(L, -1, "name");
  lua_getfield(L, -2, "trace");
  lua_getfield(L, -3, "smooth");
  lua_getfield(L, -4, "centres");
  Case test = {lua_tostring(L, -4), &((Trace *)lua_touserdata(L, -3))->tape,
               .random = random_stream((uint64_t)rounds, (uint64_t)number)};
  const int smooth = (int)lua_tointeger(L, -2), centres = build_case(&test) ? (int)lua_rawlen(L, -1) : 0;
  for (int i = 0; i < centres; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, -1, i + 1);
    check_centre(&test, check_matrix(L, -1)->data, rounds, i < smooth);
  }
  for (int i = 0; operation_at(KERNELS_PORTABLE, i); i++)
    covered[i] |= has_operation(test.tape, operation_at(KERNELS_PORTABLE, i)->name);
  program_clear(&test.program);
  lua_pop(L, 4);
}

static void check_rules(int rounds) {
  lua_State *L = luaL_newstate();
  bool covered[MOST_OPERATIONS] = {false};
  luaL_openlibs(L);
  luaL_requiref(L, "q", open_library, true);
  const bool loaded = EXPECT(luaL_dofile(L, "tests/c/enclosure_cases.lua") == LUA_OK);
  if (!loaded)
    (void)fprintf(stderr, "%s\n", lua_tostring(L, -1));
  for (int i = 1; loaded && lua_rawgeti(L, -1, i) == LUA_TTABLE; i++, lua_pop(L, 1))
    check_case(L, i, rounds, covered);
  for (int i = 0; operation_at(KERNELS_PORTABLE, i); i++) {
    const Operation *operation = operation_at(KERNELS_PORTABLE, i);
    const bool refused = operation->enclose == enclose_matrix_power || operation->enclose == enclose_assumed_real;
    if (!EXPECT(covered[i] || refused || !operation->enclose))
      (void)fprintf(stderr, "no case has %s\n", operation->name);
  }
  lua_close(L);
}

static void expect_accurate(double computed, void (*exact)(arb_t, const arb_t, slong), double x) {
  arb_t value;
  arb_init(value);
  arb_set_d(value, x);
  exact(value, value, BITS);
  const double nearest = arf_get_d(arb_midref(value), ARF_RND_NEAR);
  EXPECT(fabs(computed - nearest) <= 3.5 * DBL_EPSILON * fabs(nearest));
  arb_clear(value);
}

// The rule for curves takes this accuracy for granted.
static void check_elementary_functions(int rounds) {
  Random random = random_stream(1, 0);
  for (int i = 0; i < 10000 * rounds; i++) {
    const double x = (2 * random_uniform(&random) - 1) * (double[]){700, 20, 1, 1e-8}[i % 4], y = exp(x);
    expect_accurate(lane_exp(lane_of(x))[0], arb_exp, x);
    expect_accurate(lane_log(lane_of(y))[0], arb_log, y);
    expect_accurate(log1p(y), arb_log1p, y);
    expect_accurate(sin(x), arb_sin, x);
    expect_accurate(cos(x), arb_cos, x);
    expect_accurate(atan(x), arb_atan, x);
  }
}

int main(int count, char **arguments) {
  const int rounds = count > 1 ? (int)strtol(arguments[1], NULL, 10) : 1;
  check_elementary_functions(rounds);
  check_rules(rounds);
  flint_cleanup();
  return expect_summary();
}
