# make check-minimal   builds with a second, newer compiler and without the optional libraries, and tests that build
# make check-openmp    runs the tests on Debian's OpenMP build of OpenBLAS, which is unpacked and not installed

NEWER_CC ?= clang-19

.PHONY: check-minimal check-openmp

# Optimising would take most of the time. The files that this build leaves out go through the compiler all the same.
check-minimal:
	@scripts/setup.sh build test compiler
	@$(SUBMAKE) CC=$(NEWER_CC) BUILD=$(BUILD)/newer CFLAGS=-O0 WERROR=-Werror \
	  $(patsubst %,$(BUILD)/newer/objects/src/%.o,bounds/semidefinite bind/modules/matio)
	@$(SUBMAKE) CC=$(NEWER_CC) BUILD=$(BUILD)/minimal CFLAGS=-O0 WERROR=-Werror WITH_CSDP=no WITH_MATIO=no test-programs
	! readelf --dynamic $(BUILD)/minimal/libqroof.so | grep libsdp
	$(BUILD)/minimal/qroof tests/run.lua --output plainTerminal tests/minimal/refusals.lua tests/matrix

$(BUILD)/openmp/unpacked:
	mkdir -p $(@D) && cd $(@D) && apt-get download libopenblas0-openmp && dpkg-deb --extract *.deb unpacked

check-openmp: $(BUILD)/openmp/unpacked
	@export LD_LIBRARY_PATH=$$(echo '$(abspath $<)'/usr/lib/*/openblas-openmp) && $(MAKE) --no-print-directory test && \
	  ldd $(BUILD)/qroof | grep -q openblas-openmp
