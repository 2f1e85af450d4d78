PREFIX ?= /usr/local
CARGO ?= cargo
PYTHON ?= python3
CHART ?= docs/chart.svg
FUZZ_SECONDS ?= 300
FUZZ_TARGETS ?= classic unix frame recover damage raw reuse seek compressor lzw lzw-fixed lzw-lru lzw-prune lzw-huffman lzmw lzap lzss huffman

BINARY = $(or $(CARGO_TARGET_DIR),target)/dist/lzwzip
VENV = $(or $(CARGO_TARGET_DIR),target)/python
STATIC = -C target-feature=+crt-static -C relocation-model=static
BIN = $(DESTDIR)$(PREFIX)/bin
SHARE = $(DESTDIR)$(PREFIX)/share
LINKS = compress uncompress zcat
MANUAL = man/man1/lzwzip.1
BASH = bash-completion/completions/lzwzip
ZSH = zsh/site-functions/_lzwzip
FISH = fish/vendor_completions.d/lzwzip.fish
DOC = $(SHARE)/doc/lzwzip
PAGES = README.md $(wildcard docs/*)

.PHONY: all dist test test-python cross install install-links uninstall bench bench-methods bench-images bench-recovery fuzz
.DELETE_ON_ERROR:

all dist: $(BINARY)

# As a file target, it lets `sudo make install` follow `make` without running cargo as root.
# A static binary starts in half the time. It is run once, since not every C library links that way.
$(BINARY): Cargo.toml Cargo.lock $(shell find src -name '*.rs')
	@if [ "$$(uname)" = Linux ] && $(CARGO) rustc --locked --profile dist --bin lzwzip -- $(STATIC) && $@ -V; then :; else \
		echo "Static linking is not available here, so this is the ordinary build."; \
		$(CARGO) build --locked --profile dist; \
	fi
	@touch $@

test:
	$(CARGO) test --locked

# The package is built into an environment of its own, as a user would install it.
test-python:
	$(PYTHON) -m venv "$(VENV)"
	"$(VENV)/bin/pip" install --quiet pytest ./bindings/python
	"$(VENV)/bin/pytest" -q bindings/python/tests

install: $(BINARY)
	mkdir -p "$(BIN)" $(foreach file,$(MANUAL) $(BASH) $(ZSH) $(FISH),"$(SHARE)/$(dir $(file))")
	install -m 755 $(BINARY) "$(BIN)/lzwzip"
	$(BINARY) --generate man >"$(SHARE)/$(MANUAL)"
	$(BINARY) --generate bash >"$(SHARE)/$(BASH)"
	$(BINARY) --generate zsh >"$(SHARE)/$(ZSH)"
	$(BINARY) --generate fish >"$(SHARE)/$(FISH)"
	cd "$(SHARE)" && chmod 644 $(MANUAL) $(BASH) $(ZSH) $(FISH)
	mkdir -p "$(DOC)/docs"
	for page in $(PAGES); do install -m 644 $$page "$(DOC)/$$page" || exit; done

# It never replaces another program: on Debian, zcat and uncompress belong to gzip.
install-links: install
	@for name in $(LINKS); do \
		[ "$$(readlink "$(BIN)/$$name")" = lzwzip ] || ln -sv lzwzip "$(BIN)/$$name" || exit; \
	done

uninstall:
	@for name in $(LINKS); do [ "$$(readlink "$(BIN)/$$name")" != lzwzip ] || rm -v "$(BIN)/$$name"; done
	rm -f "$(BIN)/lzwzip" $(foreach file,$(MANUAL) $(BASH) $(ZSH) $(FISH),"$(SHARE)/$(file)")
	rm -rf "$(DOC)"

bench: $(BINARY)
	LZWZIP="$(abspath $(BINARY))" $(CARGO) bench --locked --bench corpus -- speed "$(or $(CORPUS),$(error run: make bench CORPUS=DIR))" "$(CHART)"

bench-methods:
	$(CARGO) bench --locked --bench corpus -- methods $(or $(FILES),$(error run: make bench-methods FILES='A B'))

bench-images:
	$(CARGO) run --locked --release --manifest-path benches/images/Cargo.toml --example images -- \
		$(or $(FILES),$(error run: make bench-images FILES='A.gif B.tif'))

bench-recovery:
	RECOVERY_FILES="$(or $(FILES),$(error run: make bench-recovery FILES='A B'))" \
		$(CARGO) test --locked --release --test recovery given_files -- --ignored --nocapture

cross:
	tests/cross/run $(CROSS_STEPS)

fuzz:
	CARGO="$(CARGO)" tests/fuzz/run $(FUZZ_SECONDS) $(FUZZ_TARGETS)
