# make libraries   says which libraries the build lacks, and fails if it needs one of them

.PHONY: libraries always

# What the user gives goes by the environment. The file changes only if the findings do, and make then reads it again.
$(BUILD)/found.mk: always
	@mkdir -p $(@D) && CC='$(CC)' PKG_CONFIG='$(PKG_CONFIG)' scripts/install/libraries.sh $@

libraries:
	@[ -z '$(LEFT_OUT)' ] || echo 'qroof is built without $(LEFT_OUT). docs/install.md says what that rules out.'
	@[ -z '$(MISSING)' ] || { echo 'qroof needs $(MISSING). On Debian and Ubuntu, scripts/setup.sh installs' \
	  'what is missing. For other systems see docs/install.md.' >&2; exit 1; }

$(OBJECTS) $(PROGRAM_OBJECTS): | libraries
# Other findings rebuild what depends on the optional libraries, and so link everything again.
$(patsubst %,$(BUILD)/objects/src/%.o,bounds/semidefinite bounds/semidefinite_absent bind/modules/matio \
  bind/matio_absent): $(BUILD)/found.mk

# CSDP from its source, without the threads and signal handlers that its own flags would add.
$(BUILD)/objects/csdp/%.o: $(CSDP_SOURCE)/lib/%.c
	@mkdir -p $(@D) && echo "CC $<"
	@$(CC) -std=gnu89 -w -fPIC -fvisibility=hidden -I$(CSDP_SOURCE)/include $(CFLAGS) -c -o $@ $<

# A notice that cannot be found is named in the file and in a warning. It does not stop an installation.
$(BUILD)/THIRD-PARTY-NOTICES.txt: $(BUILD)/found.mk scripts/install/notices.sh | libraries
	@scripts/install/notices.sh $(NOTICE_FILES) >$@ || [ -s $@ ]
