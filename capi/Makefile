# Builds and installs libmgcf.a, libmgcf.so, mgcf.h and mgcf.pc, on Linux.
# `make install` builds nothing, so that it can run as root.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
# release or dev
PROFILE ?= release
CARGO ?= cargo
CARGO_TARGET_DIR ?= ../target

built := $(CARGO_TARGET_DIR)/$(PROFILE:dev=debug)
version := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
soname := libmgcf.so.$(firstword $(subst ., ,$(version)))

.PHONY: all install

all:
	$(CARGO) build --locked --profile $(PROFILE) --target-dir "$(CARGO_TARGET_DIR)"

install:
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 include/mgcf.h "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 "$(built)/libmgcf_capi.a" "$(DESTDIR)$(LIBDIR)/libmgcf.a"
	install -m 755 "$(built)/libmgcf_capi.so" "$(DESTDIR)$(LIBDIR)/libmgcf.so.$(version)"
	ln -sf libmgcf.so.$(version) "$(DESTDIR)$(LIBDIR)/$(soname)"
	ln -sf $(soname) "$(DESTDIR)$(LIBDIR)/libmgcf.so"
	sed -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' -e 's|@VERSION@|$(version)|' \
		mgcf.pc.in >"$(DESTDIR)$(LIBDIR)/pkgconfig/mgcf.pc"
	chmod 644 "$(DESTDIR)$(LIBDIR)/pkgconfig/mgcf.pc"
