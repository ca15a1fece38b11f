-- What a measure or a random state uses for an option that the caller leaves out. A sweep sets these for each point.
-- Without `threads` a search may use every processor that the process is allowed; without `progress` it shows its
-- progress on a terminal. Whatever makes a random object from `seed` sets `seed_was_drawn`: such a point of a sweep
-- depends on its seed, where a search only starts from it.
return { seed = 1, threads = nil, progress = nil, seed_was_drawn = false }
