# make python         builds the Python package in place: PYTHONPATH=build/python then finds it
# make wheel          writes a wheel that needs no system library into the build folder
# make check-python   installs that wheel in a new environment, and tests it beside QuTiP, Qiskit and Jupyter
# make bench-python   times the package beside Lua and numqi; WORKLOADS=all adds the largest

# Debian's own Python, for which scripts/setup.sh installs packages.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
PYTHON_INCLUDE = $(shell '$(PYTHON)' -c 'import sysconfig; print(sysconfig.get_path("include"))')
PYTHON_CFLAGS = -isystem '$(PYTHON_INCLUDE)'
# The interpreter that loads the module supplies Python's own functions.
PYTHON_LDFLAGS = $(if $(findstring darwin,$(TARGET)),-undefined dynamic_lookup)
PYTHON_OBJECTS := $(patsubst %.c,$(BUILD)/objects/%.o,$(wildcard src/python/*.c))
PYTHON_FILES := $(patsubst src/%,$(BUILD)/%,$(wildcard src/python/qroof/*.py*))
PYTHON_MODULE := $(BUILD)/python/qroof/_native.abi3.so
export PYTHON_TOOLS := $(BUILD)/python-tools
PYTHON_PEERS := $(BUILD)/python-peers

.PHONY: python python-headers python-tools python-peers wheel-contents wheel check-python bench-python

python: $(PYTHON_MODULE) $(PYTHON_FILES)

test-programs: python

python-headers:
	@test -e '$(PYTHON_INCLUDE)/Python.h' || \
	  { echo "qroof needs the headers of $(PYTHON): on Debian and Ubuntu, install python3-dev" >&2 && exit 1; }

$(PYTHON_OBJECTS): CPPFLAGS += $(PYTHON_CFLAGS)
$(PYTHON_OBJECTS): | libraries python-headers

$(PYTHON_MODULE): $(PYTHON_OBJECTS) $(BUILD)/libqroof.a
	@mkdir -p $(@D) && echo "LINK $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -shared $(PYTHON_LDFLAGS) -o $@ $^ $(LUA_LIBS) $(NUMERIC_LIBS)

$(PYTHON_FILES): $(BUILD)/%: src/%
	@mkdir -p $(@D) && cp $< $@

# The shared libraries that auditwheel may bundle need their notices too. A wheel is passed on, so `make wheel` stops
# if one is not found.
LINKED_LIBRARIES = ldd $(PYTHON_MODULE) $(BUILD)/qroof 2>/dev/null | awk '$$3 ~ /^\// && $$1 !~ /^lib[cm]\.so/ { print $$3 }'
$(BUILD)/python/THIRD-PARTY-NOTICES.txt: $(PYTHON_MODULE) $(BUILD)/qroof always
	@scripts/install/notices.sh $(NOTICE_FILES) $$($(LINKED_LIBRARIES) | sort -u) >$@ || [ -z "$$NEEDS_ALL_NOTICES" ]

# What scripts/python/build_hook.py asks for.
wheel-contents: $(BUILD)/python/THIRD-PARTY-NOTICES.txt

python-tools:
	@scripts/setup.sh python
	@scripts/python/environment.sh '$(PYTHON)' $(PYTHON_TOOLS) scripts/python/tools.txt

run-linters: python-tools
run-linters: LANGUAGE += $(PYTHON_CFLAGS)

wheel: python-tools
	@scripts/setup.sh build
	@rm -rf $(BUILD)/plain-wheel $(BUILD)/qroof-*.whl
	@$(SUBMAKE) python $(BUILD)/qroof
	@MAKEFLAGS= BUILD='$(BUILD)' NEEDS_ALL_NOTICES=yes $(PYTHON_TOOLS)/bin/hatchling build -t wheel -d $(BUILD)/plain-wheel
	@PATH="$(abspath $(PYTHON_TOOLS))/bin:$$PATH" auditwheel repair -z 1 -w $(BUILD) $(BUILD)/plain-wheel/*.whl

python-peers:
	@scripts/python/environment.sh '$(PYTHON)' $(PYTHON_PEERS) scripts/python/peers.txt

check-python:
	@scripts/setup.sh build python
	@$(SUBMAKE) wheel python-peers
	@scripts/python/check.sh $(PYTHON_PEERS) $(BUILD)/qroof-*.whl

# The environment sees Debian's PyTorch, which spares the download of one built for CUDA. That needs NumPy 1.
bench-python:
	@scripts/setup.sh build bench python
	@$(SUBMAKE) all python
	@scripts/python/environment.sh '$(PYTHON)' $(BUILD)/python-numqi scripts/python/numqi.txt --system-site-packages
	@PYTHONPATH=$(BUILD)/python $(BUILD)/python-numqi/bin/python scripts/bench/python.py $(WORKLOADS)
