// Every number that the default search is tuned by. scripts/bench measures what they cost and how often they miss.
// Values are in the objective's units, of order one. A share is a row's squared length in X; the shares sum to the
// rank.
#ifndef QROOF_ROOF_TUNING_H
#define QROOF_ROOF_TUNING_H

// The objective

// With metric = λ, distances are those between the terms themselves, which suits the formula's own curvature. But a
// roof can change as √λ, and then a light column is as stiff as 1/√λ. So this multiple of √(λ λ₁) is added.
#define LIGHT_COLUMN_METRIC 0.1
// Values and kinks between these sizes count as of order one, and are not rescaled.
#define LEAST_PLAIN_SIZE 1e-2
#define MOST_PLAIN_SIZE 4

// The first ensemble

// Spare terms shorten the descent and avoid local minima, but each costs its share of every evaluation. Large
// symmetric states need the most: the 8x8 Werner state stalls with two for each unit of rank.
#define TERMS_PER_RANK(rank) fmin(4, 2 + (rank) / 40.0)
// Up to this many constants for each level, every constant starts with a term of its own.
#define MOST_CONSTANTS_PER_LEVEL 4

// The descent

// Pairs that L-BFGS remembers. More save evaluations but cost as much as they save, except at stiff smoothed kinks.
#define MEMORY 11
#define SMOOTHED_MEMORY 31
// Threads meet five times in an iteration and pass small matrices, which costs as much as this many multiply-adds.
#define SHARED_WORK 1e6
// An iteration of this many multiply-adds makes a restart outlast the starting of a thread.
#define LENGTHY_WORK 5e4

// The scan

// Starts for each known minimum, before a scan that finds nothing is believed; and after it has found something.
#define STARTS_PER_TERM 6
#define STARTS_PER_OTHER_MINIMUM 24
#define STARTS_AFTER_A_FIND 2
#define LEAST_STARTS 32
// Starts stall at many heights along a flat valley. Those that differ by less than this count as one minimum.
#define HEIGHT_RESOLUTION 1e-5
#define RELATIVE_RESOLUTION 1e-3
// A scan hands back as many states as the rank, and these few more. Two that overlap by the second count as one.
#define SPARE_VIOLATORS 4
#define TWIN_LIKENESS 0.99
// A start is followed for at most so many steps, or until its height is known to this fraction.
#define MOST_SCAN_STEPS 200
#define RELATIVE_PRECISION 1e-5
// The starts that are near a term, which may be about to split in two, or may have poor inner vectors.
#define NEARBY_FRACTION 0.2
// Lanes idle at the end of a batch, which favours long ones. A tape with more elements has shorter ones, for threads.
#define COSTLY_ELEMENTS 2000

// Rounds of descent and scan

#define MOST_ROUNDS 200
// Between rounds, terms this alike are merged and terms this light are dropped. A newcomer gets the third as its share.
#define TWIN_DISTANCE 1e-5
#define LEAST_SHARE 1e-7
#define NEW_SHARE 0.01
// A search that cannot use a dip this deep has not converged.
#define STALLING_DIP 1e-2

// Smoothing

// Widths are 10^-decade. Scans find far-off minima down to the refining decade, and can still judge the gap down to the
// scanning one.
#define FIRST_DECADE 1
#define LAST_REFINING_DECADE 4
#define LAST_SCANNING_DECADE 6
#define LAST_DECADE 9
// A small power is far from its smoothed form even then, so widths go on falling, as far as rounding, until it is near.
#define UTMOST_DECADE 18
#define NEGLIGIBLE_BIAS 1e-8

// The gap

// Below this eigenvalue, and above this gap, damping the witness is worth more scans.
#define LIGHT_EIGENVALUE 1e-3
#define LARGE_GAP 1e-6
#define FIRST_DAMPING 3e-8

// The returned decomposition

// What a merge or a removal may add to the value.
#define ROUNDING_COST 1e-14
// Removing needless terms one by one costs the cube of their number. Only a caller's own `terms` gives more than this.
#define MOST_REDUCIBLE_TERMS 200

#endif
