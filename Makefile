# Needs Rust, gcc and make. See README.md.
CARGO ?= cargo
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib

# Where cargo leaves the compiler and the C libraries.
TARGET = $(or $(CARGO_TARGET_DIR),target)
PROFILE ?= release
BUILT ?= $(TARGET)/$(PROFILE:dev=debug)
WASM = wasm32-unknown-unknown
DEMO = $(BUILT)/demo
SEALED = $(BUILT)/c-library/linbc.o
VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SOURCES := Cargo.toml Cargo.lock build.rs $(shell find src locales -type f)
HEADERS = compilalinb.h gera.h gera_codigo.h geracodigo.h peqcomp.h
SHARE = $(DESTDIR)$(PREFIX)/share

.PHONY: all libraries demo test bench playground install uninstall clean
.DELETE_ON_ERROR:

all: $(BUILT)/linbc libraries
libraries: $(BUILT)/liblinbc.a $(BUILT)/liblinbc.so

# Cargo runs only when a source is newer, so `sudo make install` after `make` does not need it.
$(BUILT)/linbc: $(SOURCES)
	$(CARGO) build --profile $(PROFILE) --locked
	@touch "$@"

# Both libraries are made of this one object, whose only global symbols are the functions that the
# headers declare. Cargo's own archive is deleted, since it also defines Rust's symbols, some with
# libm's names. The symbols are weak, so that a student's own function can take one's place.
$(SEALED): $(SOURCES) $(HEADERS:%=c-harness/%)
	@mkdir -p $(@D)
	$(CARGO) rustc --profile $(PROFILE) --locked --lib --crate-type staticlib \
		--no-default-features --features c-library
	sed -nE 's/^[a-z_]+ \*?(\w+)\(.*;$$/\1/p' $(HEADERS:%=c-harness/%) > $(@D)/exports
	mv $(BUILT)/liblinbc.a $(@D)/unsealed && $(RM) $(BUILT)/deps/liblinbc*.a
	$(LD) -r --gc-sections --force-group-allocation $$(sed 's/^/-u /' $(@D)/exports) \
		$(@D)/unsealed -o $@ && $(RM) $(@D)/unsealed
	objcopy --keep-global-symbols $(@D)/exports --strip-unneeded -R .llvmbc -R .llvmcmd $@
	objcopy --weaken-symbols $(@D)/exports $@

$(BUILT)/liblinbc.a: $(SEALED)
	$(RM) $@ && $(AR) rcsD $@ $<

$(BUILT)/liblinbc.so: $(SEALED)
	$(RM) $@ && $(CC) -shared -Wl,--gc-sections,--as-needed,-z,defs,-z,now $< -o $@ -lpthread -ldl

demo: $(BUILT)/linbc
	@mkdir -p $(DEMO)
	$(BUILT)/linbc samples/fact.linb -o $(DEMO)/fact.o
	$(CC) c-harness/factorials.c $(DEMO)/fact.o -o $(DEMO)/factorials
	$(DEMO)/factorials

test:
	$(CARGO) test --locked

# For one part or a few kernels: `make bench BENCH="kernels --only sort"`. Needs Python 3.11.
# NEWEST_GCC and NEWEST_CLANG name the C compilers to race; see docs/performance.md.
bench: all
	python3 benches/bench.py --linbc $(BUILT)/linbc $(BENCH)

# A static web site with the whole compiler. Needs Node.js 20.11 and Rust's wasm32-unknown-unknown.
playground: node_modules/.package-lock.json
	$(CARGO) rustc --locked --lib --crate-type cdylib --target $(WASM) --profile web \
		--no-default-features --features playground -- -C link-arg=-zstack-size=8388608
	node playground/build.js $(TARGET)/$(WASM)/web/linbc.wasm $(TARGET)/playground

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund

# The BPL course's translator: `./tradutor < prog.blp > prog.s`. Under this name the compiler
# starts from those options, so the copy works wherever it is taken.
tradutor: $(BUILT)/linbc
	install -m 755 $< $@

install: all
	install -Dm 755 $(BUILT)/linbc "$(DESTDIR)$(PREFIX)/bin/linbc"
	install -Dm 644 $(BUILT)/liblinbc.a "$(DESTDIR)$(LIBDIR)/liblinbc.a"
	install -Dm 755 $(BUILT)/liblinbc.so "$(DESTDIR)$(LIBDIR)/liblinbc.so"
	install -Dm 644 -t "$(DESTDIR)$(PREFIX)/include" $(HEADERS:%=c-harness/%)
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' \
		-e '/^[a-z]*=/s| |\\ |g' c-harness/linbc.pc.in \
		| install -Dm 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/linbc.pc"
	$(call generate,man,man/man1/linbc.1)
	$(call generate,bash,bash-completion/completions/linbc)
	$(call generate,zsh,zsh/site-functions/_linbc)
	$(call generate,fish,fish/vendor_completions.d/linbc.fish)

generate = install -Dm 644 /dev/null "$(SHARE)/$2" && $(BUILT)/linbc --generate $1 > "$(SHARE)/$2"

uninstall:
	$(RM) "$(DESTDIR)$(PREFIX)/bin/linbc" $(HEADERS:%="$(DESTDIR)$(PREFIX)/include/%") \
		"$(DESTDIR)$(LIBDIR)/liblinbc.a" "$(DESTDIR)$(LIBDIR)/liblinbc.so" \
		"$(DESTDIR)$(LIBDIR)/pkgconfig/linbc.pc" "$(SHARE)/man/man1/linbc.1" \
		"$(SHARE)/bash-completion/completions/linbc" "$(SHARE)/zsh/site-functions/_linbc" \
		"$(SHARE)/fish/vendor_completions.d/linbc.fish"

clean:
	$(CARGO) clean
	$(RM) tradutor

include packaging/dist.mk
