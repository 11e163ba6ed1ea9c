# Builds and installs the C library: make install [PREFIX=/usr/local] [DESTDIR=staging]

.DEFAULT_GOAL := library
ROOT := .
include ffi/library.mk

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include

VERSION := $(shell sed -n 's/^.define PSMC_VERSION_STRING "\(.*\)"/\1/p' include/psmc.h)
MAJOR := $(firstword $(subst ., ,$(VERSION)))
LIB = $(DESTDIR)$(LIBDIR)
GENERATED := pkgconfig/psmc.pc cmake/psmc/psmc-config.cmake cmake/psmc/psmc-config-version.cmake

.PHONY: install uninstall
install: library
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(LIB)/pkgconfig" "$(LIB)/cmake/psmc"
	install -m 644 include/psmc.h "$(DESTDIR)$(INCLUDEDIR)/psmc.h"
	install -m 644 "$(LIBRARY_DIR)/libpsmc.a" "$(LIB)/libpsmc.a"
	install -m 755 "$(LIBRARY_DIR)/libpsmc.so" "$(LIB)/libpsmc.so.$(VERSION)"
	ln -sf libpsmc.so.$(VERSION) "$(LIB)/libpsmc.so.$(MAJOR)"
	ln -sf libpsmc.so.$(MAJOR) "$(LIB)/libpsmc.so"
	set -e; for file in $(GENERATED); do \
	    sed -e 's|@PREFIX@|$(PREFIX)|g' -e 's|@LIBDIR@|$(LIBDIR)|g' \
	        -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|g' -e 's|dir=$(PREFIX)/|dir=$${prefix}/|' \
	        -e 's|@VERSION@|$(VERSION)|g' -e 's|@MAJOR@|$(MAJOR)|g' \
	        "ffi/install/$${file##*/}.in" >"$(LIB)/$$file"; \
	    chmod 644 "$(LIB)/$$file"; \
	done

uninstall:
	rm -f "$(DESTDIR)$(INCLUDEDIR)/psmc.h"
	for file in $(GENERATED) libpsmc.a libpsmc.so libpsmc.so.$(MAJOR) libpsmc.so.$(VERSION); do \
	    rm -f "$(LIB)/$$file"; \
	done
