# Needs Rust, gcc and make. See README.md.
CARGO ?= cargo
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib

# Where cargo leaves the compiler and the C libraries.
TARGET = $(or $(CARGO_TARGET_DIR),target)
BUILT ?= $(TARGET)/release
WASM = wasm32-unknown-unknown
DEMO = $(BUILT)/demo
SEALED = $(BUILT)/sealed
VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SOURCES := Cargo.toml Cargo.lock build.rs $(shell find src -type f)
HEADERS = compilalinb.h gera.h gera_codigo.h geracodigo.h peqcomp.h
SHARE = $(DESTDIR)$(PREFIX)/share

.PHONY: all demo test bench playground install uninstall clean
.DELETE_ON_ERROR:

all: $(BUILT)/linbc $(SEALED)/liblinbc.a

# Cargo runs only when a source is newer, so `sudo make install` after `make` does not need it.
$(BUILT)/linbc: $(SOURCES)
	$(CARGO) build --release --locked
	@touch "$@"

# Cargo's archive also defines Rust's own symbols, some with libm's names. This one is a single
# object that exports only what the shared library does.
$(SEALED)/liblinbc.a: $(BUILT)/linbc
	@mkdir -p $(SEALED)
	nm -D --defined-only $(BUILT)/liblinbc.so | cut -d ' ' -f 3 > $(SEALED)/exports
	$(LD) -r --gc-sections --force-group-allocation $$(sed 's/^/-u /' $(SEALED)/exports) \
		$(BUILT)/liblinbc.a -o $(SEALED)/linbc.o
	objcopy --keep-global-symbols $(SEALED)/exports --strip-unneeded -R .llvmbc -R .llvmcmd \
		$(SEALED)/linbc.o
	$(RM) $@ && $(AR) rcsD $@ $(SEALED)/linbc.o

demo: $(BUILT)/linbc
	@mkdir -p $(DEMO)
	$(BUILT)/linbc samples/fact.linb -o $(DEMO)/fact.o
	$(CC) c-harness/factorials.c $(DEMO)/fact.o -o $(DEMO)/factorials
	$(DEMO)/factorials

test:
	$(CARGO) test --locked

# For one part or a few kernels: `make bench BENCH="kernels --only sort"`. Needs Python 3.11.
bench: $(BUILT)/linbc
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
	install -Dm 644 $(SEALED)/liblinbc.a "$(DESTDIR)$(LIBDIR)/liblinbc.a"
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
