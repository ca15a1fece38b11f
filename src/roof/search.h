// The state of one search from one random start, and the steps that it is made of.
#ifndef QROOF_ROOF_SEARCH_H
#define QROOF_ROOF_SEARCH_H

#include "optimize/lbfgs.h"
#include "roof/ensemble.h"

typedef enum { FAULT_NONE, FAULT_MEMORY, FAULT_NOT_FINITE } Fault;

// Values are in the objective's units.
typedef struct {
  const Roof *roof;
  const RoofOptions *options;
  Budget *budget;
  Pool *pool;
  Arena arena;
  Objective objective;
  Random random;

  Ensemble ensemble;
  double value;        // of the ensemble, at the objective's width
  Complex *multiplier; // of the ensemble, as in stiefel.h
  int side;

  double gap;
  Complex *witness; // the multiplier that the gap rests on
  double evaluations;
  Stop stop;
  Fault fault;
} Search;

bool search_init(Search *search, const Roof *roof, const RoofOptions *options, Budget *budget, Pool *pool, int threads,
                 uint64_t stream);
void search_clear(Search *search);
// Notes that memory ran short unless `allocated`, and returns that.
bool search_allocated(Search *search, bool allocated);
// Whether no fault and no limit has ended the search.
bool search_running(const Search *search);
// The known floor, or minus infinity.
double search_floor(const Search *search);
// An L-BFGS watcher whose first argument is a Search.
bool search_proceed(void *watcher, double value);
// Turns the end of a descent into a fault or a stop. Returns whether it ran out of iterations instead.
bool search_note_end(Search *search, LbfgsEnd end);

// descent.c

// Roughly the multiply-adds in one iteration.
double descent_work(const Roof *roof, int terms);
// Into how many parts threads may divide a descent with so many terms.
int descent_parts(const Roof *roof, int terms);
double descent_bytes(const Roof *roof, int terms);
// Moves the ensemble onto the manifold, and sets its value and multiplier.
void search_evaluate(Search *search);
// Then descends until the gains fall to a tenth of the tolerance. Returns false if the iterations ran out first.
bool search_descend(Search *search, double tolerance, int most_iterations);
// Gives each term the constant that serves it best, and returns the largest size of the formula on any term.
double search_choose_constants(Search *search);

// scan.c

typedef struct {
  double depth;       // of the deepest point found below the witness, and no less than the scan could resolve
  Ensemble violators; // distinct states that are worth adding, deepest first
} Scan;

// Looks for pure states below the current multiplier's witness, to a precision well within `threshold`. `effort` scales
// the number of starts. If `collecting`, it lists the dips beyond the threshold, and ends soon after it has some.
void search_scan(Search *search, Scan *scan, double threshold, double effort, bool collecting);

// gap.c

// The least dip below the witness that is more than an unfinished descent.
double search_least_dip(const Search *search);
// Makes the current multiplier the witness.
void search_keep_witness(Search *search, double gap);
// Tries for a smaller gap on a nearly singular state. `bias` is the part of the gap that smoothing causes.
void search_damp_witness(Search *search, double bias);
// Finds the gap of a search that has made no scan.
void search_estimate_gap(Search *search);

// start.c

int refined_terms(const Roof *roof, const RoofOptions *options);
// Makes the first ensemble, at random if `start` is NULL.
void search_start(Search *search, const Decomposition *start);

// conclude.c

// Merges equal terms, drops empty and needless ones, and evaluates exactly.
void search_conclude(Search *search);

// refine.c and paper.c: the two methods. Each leaves a valid decomposition with its exact value.

void search_refined(Search *search, const Decomposition *start);
int paper_terms(const Roof *roof, const RoofOptions *options);
double paper_bytes(const Roof *roof, const RoofOptions *options);
void search_as_published(Search *search);

#endif
