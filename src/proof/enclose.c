#include "proof/enclose.h"

#include "tape/enclosure/enclosure.h"
#include "tape/enclosure/rules.h"

// The first `normalised` inputs are vectors that the program normalises.
static bool build_program(Program *program, const Tape *tape, int normalised, Failure *failure) {
  Scalar *inputs[MOST_INPUTS];
  program_init(program);
  for (int i = 0; i < tape->input_count; i++) {
    const int size = tape_input_size(tape, i);
    inputs[i] = program_inputs(program, size);
    if (inputs[i] && i < normalised)
      scalars_divide_by_root(program, inputs[i], size, scalars_norm_squared(program, inputs[i], size));
  }
  return program_finish(program, enclose_tape(program, tape, inputs), failure);
}

bool check_enclosable(const Tape *tape, Failure *failure) {
  Program program;
  const bool built = build_program(&program, tape, 1, failure);
  program_clear(&program);
  return built;
}

static void enclose_block(double *lows, double *highs, const Enclosure *enclosure, int levels, const Point *points,
                          int count) {
  const int others = enclosure->program->input_count / 2 - levels;
  for (int lane = 0; lane < enclosure->lanes; lane++) {
    const Point point = points[smaller(lane, count - 1)];
    const int next = enclosure_set_elements(enclosure, 0, lane, point.elements, levels, point.radius);
    enclosure_set_elements(enclosure, next, lane, point.elements + levels, others, 0);
  }
  CellBounds below, above;
  enclosure_bound(&below, enclosure, 1, -INFINITY);
  enclosure_bound(&above, enclosure, -1, -INFINITY);
  for (int lane = 0; lane < count; lane++) {
    lows[lane] = below.least[lane];
    highs[lane] = -above.least[lane];
  }
}

bool enclose_points(double *lows, double *highs, const Tape *tape, int inner_count, const Point *points, int count,
                    Failure *failure) {
  Program program;
  const bool built = build_program(&program, tape, 1 + inner_count, failure);
  const Enclosure *enclosure = built ? enclosure_create(&program.arena, &program, tape->kernels, 0) : NULL;
  for (int first = 0; enclosure && first < count; first += enclosure->lanes)
    enclose_block(lows + first, highs + first, enclosure, tape_input_size(tape, 0), points + first,
                  smaller(enclosure->lanes, count - first));
  const bool enclosed = built && (enclosure || FAIL_MEMORY(failure));
  program_clear(&program);
  return enclosed;
}
