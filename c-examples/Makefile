# make run [FILE=path]  stores a file in a simulated SSD, and then does run-pcm if it can
# make run-tlc [FILE=path]  stores a file in TLC pages that only LDPC with soft reads gets back
# make run-pcm          wears out simulated PCM lines of four and of three levels; needs a C++ compiler
# make nbdkit           builds the nbdkit plugin; needs nbdkit's headers
# make run-littlefs     wears out flash under littlefs; LITTLEFS=path names its source, or cargo gets it

.DEFAULT_GOAL := all
ROOT := ..
include $(ROOT)/ffi/library.mk

FILE = $(ROOT)/tests/data/published.csv
OUT = $(TARGET_DIR)/c-examples
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2 -g
STRICT := -Wall -Wextra -pedantic -Werror -I$(ROOT)/include
LINK := -L"$(LIBRARY_DIR)" -Wl,-rpath,"$(LIBRARY_DIR)" -lpsmc
HAS_CXX := $(shell $(CXX) -x c++ -fsyntax-only /dev/null 2>/dev/null && echo yes)

# The programs compile in a moment. Naming them as files would rule out spaces in their paths.
.PHONY: all ssd tlc pcm nbdkit littlefs nvmain-mock run run-tlc run-pcm run-littlefs clean
all: ssd tlc $(if $(HAS_CXX),pcm)
	@$(if $(HAS_CXX),:,echo "No C++ compiler ($(CXX)), so the PCM example is not built.")

ssd: library
	@mkdir -p "$(OUT)"
	$(CC) -std=c99 $(STRICT) $(CFLAGS) ssd.c $(LDFLAGS) $(LINK) -o "$(OUT)/ssd"

tlc: library
	@mkdir -p "$(OUT)"
	$(CC) -std=c99 $(STRICT) $(CFLAGS) tlc.c $(LDFLAGS) $(LINK) -lm -o "$(OUT)/tlc"

pcm: library
	@mkdir -p "$(OUT)"
	$(CXX) -std=c++11 $(STRICT) $(CXXFLAGS) pcm.cpp $(LDFLAGS) $(LINK) -o "$(OUT)/pcm"

nbdkit: library
	@mkdir -p "$(OUT)"
	$(CC) -std=c99 $(STRICT) $(CFLAGS) -shared -fPIC nbdkit/plugin.c $(LDFLAGS) $(LINK) \
	    -o "$(OUT)/nbdkit-psmc-plugin.so"

LITTLEFS = $(shell $(CARGO) metadata --locked --format-version 1 --manifest-path littlefs/Cargo.toml \
             | sed -n 's|.*"manifest_path":"\([^"]*/littlefs2-sys[^"/]*\)/Cargo.toml".*|\1/littlefs|p')
QUIET_LITTLEFS := -DLFS_NO_DEBUG -DLFS_NO_WARN -DLFS_NO_ERROR

littlefs: library
	@mkdir -p "$(OUT)"
	source="$(LITTLEFS)" && for part in lfs lfs_util; do \
	    $(CC) -std=c99 -O1 $(QUIET_LITTLEFS) -c "$$source/$$part.c" -o "$(OUT)/$$part.o" || exit; \
	done && link() { \
	    $(CC) -std=c99 $(STRICT) $(CFLAGS) -isystem "$$source" "littlefs/$$1" \
	        "$(OUT)/lfs.o" "$(OUT)/lfs_util.o" $(LDFLAGS) $(LINK) -o "$(OUT)/$$2"; \
	} && link wear_out.c littlefs && link noisy_reads.c littlefs-noisy-reads

nvmain-mock: library
	@mkdir -p "$(OUT)"
	$(CXX) -std=c++11 $(STRICT) $(CXXFLAGS) -Invmain/mock nvmain/mock/main.cpp $(LDFLAGS) $(LINK) \
	    -o "$(OUT)/nvmain-mock"

BOTH_LINES = "$(OUT)/pcm" 4 && echo && "$(OUT)/pcm" 3

# After `make -C`, a relative FILE is first looked for where the user typed the command.
run run-tlc: export FILE := $(FILE)
run run-tlc: export TYPED_IN := $(if $(filter command,$(origin FILE)),$(PWD),$(CURDIR))
run: all
	@if [ -e "$$TYPED_IN/$$FILE" ]; then cd "$$TYPED_IN"; fi; "$(OUT)/ssd" "$$FILE"
	@$(if $(HAS_CXX),echo && $(BOTH_LINES),:)

run-tlc: tlc
	@if [ -e "$$TYPED_IN/$$FILE" ]; then cd "$$TYPED_IN"; fi; "$(OUT)/tlc" "$$FILE"

run-pcm: pcm
	@$(BOTH_LINES)

run-littlefs: littlefs
	@"$(OUT)/littlefs"

clean:
	rm -rf "$(OUT)"
