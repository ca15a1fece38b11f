# Drives the file readers and the bindings with generated input, under the sanitizers.
# The same FUZZ_SEED gives the same cases. FUZZ_FIRST starts at a later one, to repeat a failure.
FUZZ_SECONDS ?= 600
FUZZ_SEED ?= 1
FUZZ_FIRST ?= 1

.PHONY: fuzz
fuzz: sanitized
	rm -rf build/fuzz
	mkdir -p build/fuzz/samples
	/usr/bin/python3 tests/files/peer.py write build/fuzz/samples
	cp tests/files/exports/* build/fuzz/samples
	timeout --verbose $$(($(FUZZ_SECONDS) + 120)) \
	  build/sanitize/qroof scripts/fuzz/run.lua build/fuzz $(FUZZ_SECONDS) $(FUZZ_SEED) $(FUZZ_FIRST) \
	  || { cat build/fuzz/case; exit 1; }
