// Work goes in rounds, in which each of a fixed number of workers bounds cells from a stack of its own. At first they
// take the lowest cells from a heap and return the halves, which raises the bound fastest. Once the heap is full they
// follow each cell to the end, which needs no more memory.
#include "proof/cover.h"

#include "proof/cell_heap.h"
#include "support/pool.h"

#include <stdlib.h>

enum {
  WORKERS = 32,
  CELLS_TAKEN = 8,     // by a worker from the heap at once
  DEEP_QUOTA = 512,    // the cells that a worker bounds in a round while the heap is full
  FULL_HEAP = 1 << 18, // 27 MB
  MOST_HALVINGS_AT_ONCE = 3,
  MOST_PARTS = 1 << MOST_HALVINGS_AT_ONCE,
  WIDE_STACK = 512, // above this a worker takes one cell at a time, which leaves few for each generation
  STACK_CAPACITY = WIDE_STACK + MOST_PARTS * (CELLS_TAKEN + MOST_AXES * MOST_HALVINGS / MOST_HALVINGS_AT_ONCE),
  GRACE_CELLS = 4096, // after the first low ket, so many more cells and as many again may find lower ones
};

// Kets with a larger squared overlap count as one.
static const double SAME_KET = 0.999;

typedef struct {
  Cell *stack;
  int count;
  long bounded;
  double closed; // the least bound of the cells that it closed
  double lowest; // an upper bound on the excess at the centre of `lowest_cell`, in this round
  Cell lowest_cell;
  bool undefined; // at `lowest_cell`
} Worker;

typedef struct {
  const CoverOptions *options;
  Budget *budget;
  Cover *cover;
  CellProgram compiled;
  Enclosure *enclosures[WORKERS]; // one for each thread
  Worker workers[WORKERS];
  CellHeap heap;
  double target; // a cell is closed once its bound is no less
  bool deep;
} Covering;

static void close_cell(Worker *worker, const Cell *cell) {
  worker->closed = cell->least < worker->closed ? cell->least : worker->closed;
}

// A cell is also closed if rounding alone may keep it from the target, or smaller cells would gain little else.
static bool is_settled(const Covering *covering, double least, double shortfall, double rounding) {
  const bool noisy = 4 * rounding > covering->options->tolerance && shortfall > 0 && shortfall < 64 * rounding;
  return least >= covering->target || (noisy && (least + 4 * rounding >= covering->target || shortfall < 4 * rounding));
}

// Halves are not worth bounding if they will surely fail. To halve every axis divides the shortfall by about 2^3.5.
static int halvings_needed(const Covering *covering, double least, double shortfall) {
  const double margin = least + shortfall - covering->target;
  const double needed = cell_axes(covering->compiled.excess->rank) * log2(shortfall / margin) / 3.5;
  return margin > 0 && needed > 1 ? (int)fmin(needed + 1, MOST_HALVINGS_AT_ONCE) : 1;
}

// False if the cell is too small to halve.
static bool push_parts(Worker *worker, const Cell *cell, int rank, int times) {
  Cell halves[2];
  const int count = times ? cell_halve(halves, cell, rank) : 0;
  for (int i = 0; i < count; i++)
    if (!push_parts(worker, &halves[i], rank, times - 1))
      worker->stack[worker->count++] = halves[i];
  return count > 0;
}

static void judge_cell(Worker *worker, const Covering *covering, Cell *cell, const CellBounds *bounds, int lane) {
  cell->least = bounds->least[lane] > cell->least ? bounds->least[lane] : cell->least;
  if (bounds->at_centre[lane] < worker->lowest && !worker->undefined) {
    worker->lowest = bounds->at_centre[lane];
    worker->lowest_cell = *cell;
  }
  const bool settled = is_settled(covering, cell->least, bounds->shortfall[lane], bounds->rounding[lane]);
  const int times = halvings_needed(covering, bounds->least[lane], bounds->shortfall[lane]);
  if (!settled && push_parts(worker, cell, covering->compiled.excess->rank, times))
    return;
  close_cell(worker, cell);
  if (cell->least == -INFINITY) {
    worker->undefined = true;
    worker->lowest_cell = *cell;
  }
}

static void bound_cells(Worker *worker, const Covering *covering, const Enclosure *enclosure, Cell *cells, int count) {
  CellBounds bounds;
  for (int first = 0; first < count; first += enclosure->lanes) {
    for (int lane = 0; lane < enclosure->lanes; lane++)
      cell_load(enclosure, lane, &covering->compiled, &cells[smaller(first + lane, count - 1)]);
    enclosure_bound(&bounds, enclosure, 1, covering->target);
    for (int lane = 0; lane < enclosure->lanes && first + lane < count; lane++)
      judge_cell(worker, covering, &cells[first + lane], &bounds, lane);
  }
  worker->bounded += count;
}

static void work(void *context, int task, int thread) {
  Covering *covering = context;
  Worker *worker = &covering->workers[task];
  const long last = worker->bounded + (covering->deep ? DEEP_QUOTA : 1);
  while (worker->count && worker->bounded < last && budget_proceed(covering->budget, NULL)) {
    Cell cells[CELLS_TAKEN];
    const int count = worker->count > WIDE_STACK ? 1 : smaller(worker->count, CELLS_TAKEN);
    for (int i = 0; i < count; i++)
      cells[i] = worker->stack[--worker->count];
    bound_cells(worker, covering, covering->enclosures[thread], cells, count);
  }
}

// Returns how many workers, from the first, may have cells.
static int deal_cells(Covering *covering) {
  CellHeap *heap = &covering->heap;
  int busy = 0;
  for (int i = 0; i < WORKERS; i++) {
    Worker *worker = &covering->workers[i];
    while (heap->count && worker->count < CELLS_TAKEN) {
      const Cell cell = cell_heap_pop(heap);
      if (cell.least < covering->target)
        worker->stack[worker->count++] = cell;
      else
        close_cell(worker, &cell);
    }
    worker->lowest = INFINITY;
    busy = worker->count ? i + 1 : busy;
  }
  return busy;
}

static bool return_cells(Covering *covering) {
  covering->deep = covering->deep ? covering->heap.count > 0 : covering->heap.count >= FULL_HEAP;
  for (Worker *worker = covering->workers; !covering->deep && worker < covering->workers + WORKERS; worker++)
    for (; worker->count; worker->count--)
      if (!cell_heap_push(&covering->heap, &worker->stack[worker->count - 1]))
        return false;
  return true;
}

static bool same_ket(const LowKet *a, const LowKet *b, int rank) {
  return a->constant == b->constant && abs2(inner_product(a->coefficients, b->coefficients, (size_t)rank)) > SAME_KET;
}

// A ket takes the place of its like, or else a new one, or that of the highest.
static void add_low_ket(Cover *cover, const LowKet *ket, int rank) {
  int place = 0;
  while (place < cover->ket_count && place < MOST_LOW_KETS - 1 && !same_ket(&cover->kets[place], ket, rank))
    place++;
  if (place < cover->ket_count && cover->kets[place].excess <= ket->excess)
    return;
  cover->ket_count = larger(cover->ket_count, place + 1);
  for (; place && cover->kets[place - 1].excess > ket->excess; place--)
    cover->kets[place] = cover->kets[place - 1];
  cover->kets[place] = *ket;
}

static void gather_worker(Covering *covering, const Worker *worker) {
  Cover *cover = covering->cover;
  const int rank = covering->compiled.excess->rank;
  cover->cells += worker->bounded;
  cover->bound = fmin(cover->bound, worker->closed);
  for (int i = 0; i < worker->count; i++)
    cover->bound = worker->stack[i].least < cover->bound ? worker->stack[i].least : cover->bound;
  cover->finished &= !worker->count;
  if (worker->undefined) {
    cover->undefined = true;
    cell_ket(cover->fault, &worker->lowest_cell, rank);
  } else if (worker->lowest < -covering->options->tolerance) {
    LowKet ket = {.constant = worker->lowest_cell.constant, .excess = worker->lowest};
    cell_ket(ket.coefficients, &worker->lowest_cell, rank);
    add_low_ket(cover, &ket, rank);
    covering->target = fmin(covering->target, worker->lowest - covering->options->tolerance);
  }
}

// Every ket lies in a cell that is closed, on a stack or in the heap.
static void gather(Covering *covering) {
  Cover *cover = covering->cover;
  cover->cells = 0;
  cover->finished = !covering->heap.count;
  cover->bound = covering->heap.count ? covering->heap.cells[0].least : INFINITY;
  for (int i = 0; i < WORKERS; i++)
    gather_worker(covering, &covering->workers[i]);
  cover->finished &= !cover->undefined;
}

static bool run_rounds(Covering *covering, Pool *pool) {
  const Cover *cover = covering->cover;
  for (long last = -1;;) {
    pool_run(pool, deal_cells(covering), work, covering);
    gather(covering);
    if (cover->ket_count && last < 0 && !covering->options->persist)
      last = 2 * cover->cells + GRACE_CELLS;
    if (cover->finished || cover->undefined || (last >= 0 && cover->cells > last) ||
        !budget_proceed(covering->budget, &(Progress){.value = cover->bound, .evaluations = cover->cells}))
      return true;
    if (!return_cells(covering))
      return false;
  }
}

static bool open_charts(CellHeap *heap, const Excess *excess) {
  for (int constant = 0; constant < larger(1, excess->constant_count); constant++)
    for (int chart = 0; chart < excess->rank; chart++)
      if (!cell_heap_push(heap, &(Cell){.least = -INFINITY, .chart = (short)chart, .constant = constant}))
        return false;
  return true;
}

// Returns the number of threads, which is less than was asked if their enclosures would be large; 0 if memory is short.
static int allocate(Covering *covering) {
  static const double MOST_ENCLOSURE_BYTES = 1e8;
  Program *program = &covering->compiled.program;
  const KernelSet kernels = covering->compiled.excess->tape->kernels;
  const int axes = cell_axes(covering->compiled.excess->rank);
  const double affordable = fmax(1, MOST_ENCLOSURE_BYTES / enclosure_bytes(program, kernels, axes));
  const int threads = (int)fmin(smaller(covering->options->threads, WORKERS), affordable);
  for (int i = 0; i < threads; i++)
    covering->enclosures[i] = enclosure_create(&program->arena, program, kernels, axes);
  for (int i = 0; i < WORKERS; i++)
    covering->workers[i] = (Worker){ARENA_ARRAY(&program->arena, Cell, STACK_CAPACITY), .closed = INFINITY};
  return !program->arena.failed && open_charts(&covering->heap, covering->compiled.excess) ? threads : 0;
}

bool cover_support(Cover *cover, const Excess *excess, const CoverOptions *options, Budget *budget, Failure *failure) {
  *cover = (Cover){.bound = -INFINITY};
  Covering covering = {options, budget, cover, .target = -options->tolerance};
  bool covered = cell_program_init(&covering.compiled, excess, failure);
  if (covered) {
    const int threads = allocate(&covering);
    Pool *pool = threads ? pool_create(threads) : NULL;
    covered = (threads && run_rounds(&covering, pool)) || FAIL_MEMORY(failure);
    pool_destroy(pool);
  }
  free(covering.heap.cells);
  program_clear(&covering.compiled.program);
  return covered;
}
