# Builds the C libraries and says where they are. The including Makefile sets ROOT, the workspace.

CARGO ?= cargo

# Cargo's configuration can move the target directory, just as CARGO_TARGET_DIR can.
TARGET_DIR := $(shell cd $(ROOT) && $(CARGO) metadata --no-deps --format-version 1 \
                | sed -n 's/.*"target_directory":"\([^"]*\)".*/\1/p')
ifeq ($(TARGET_DIR),)
$(error "$(CARGO) metadata" failed; psmc needs Rust 1.94 or later)
endif
LIBRARY_DIR := $(TARGET_DIR)$(addprefix /,$(CARGO_BUILD_TARGET))/release

# Only cargo knows whether the libraries are fresh, so it is always asked.
.PHONY: library
library:
	cd $(ROOT) && $(CARGO) build --release --locked -p psmc-ffi
