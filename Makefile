PREFIX ?= /usr/local
VERSION := 0.1.0
COMMIT := $(shell git describe --always --dirty --abbrev=12 --exclude='*' 2>/dev/null)
# This entry point sees closed descriptors and ignored signals before Go's runtime hides them.
ENTRY := $(if $(filter amd64 arm64,$(shell go env GOARCH)),-E=emsort/internal/inherit.entry)
BUILD := CGO_ENABLED=0 go build -ldflags '-s -w $(ENTRY) -X main.version=$(VERSION) -X main.commit=$(COMMIT)'
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64

# Every target compiles alike, so that they share the build cache.
export GOFLAGS := $(shell go env GOFLAGS) -trimpath

# Tools are built on demand, and stay out of go.mod.
LINT := bin/golangci-lint-v2.15.0
NFPM := bin/nfpm-v2.48.0
MODULES := . asm bench bench/duckdb

# The packages that have assembly, and so a portable twin.
TWINNED := ./internal/kernel/... ./internal/key/... ./internal/codec/decimal ./internal/codec/table ./internal/storage/temp

# Benchmarks: the size of a file of keys, the turns, the most turns of the peers
# and other slow rows, where the files go, regular expressions for the titles of the
# tables to run and the rows to leave out, other builds of emsort to compare with,
# and where to draw plots.
SIZE ?= 1GiB
RUNS ?= $(if $(filter bench bench-paper,$@),3,5)
SLOW_RUNS ?= $(if $(filter bench,$@),1,$(RUNS))
DIR ?= /var/tmp
ONLY ?=
SKIP ?=
BASELINE ?=
PLOTS ?= $(if $(filter bench-paper,$@),docs,bin)
quoted = '$(subst ','\'',$(value $1))'
BENCH = exec bin/bench -bin bin -size '$(SIZE)' -runs $(RUNS) -slow-runs $(SLOW_RUNS) -dir '$(DIR)' -plots '$(PLOTS)' \
	-only $(call quoted,ONLY) -skip $(call quoted,SKIP) -baseline '$(BASELINE)'

.PHONY: build share demo install uninstall test test-long test-sweeps test-twins test-race test-cluster test-cpus test-arm64 test-install fuzz tools lint cross generate dist \
	bench-tools peers bench bench-all bench-list bench-paper soak clean

build:
	$(BUILD) -o bin/ ./cmd/emsort ./cmd/sort

# The man page and the completions, laid out as under a prefix.
share: build
	mkdir -p bin/share/man/man1 bin/share/bash-completion/completions bin/share/zsh/site-functions bin/share/fish/vendor_completions.d
	bin/emsort __manual > bin/share/man/man1/emsort.1
	bin/emsort completion bash > bin/share/bash-completion/completions/emsort
	bin/emsort completion zsh > bin/share/zsh/site-functions/_emsort
	bin/emsort completion fish > bin/share/fish/vendor_completions.d/emsort.fish

demo: build
	bin/emsort gen --keys 33554432 bin/demo-in.bin
	bin/emsort --algo=split -M 64MiB -B 1MiB bin/demo-in.bin bin/demo-out.bin
	bin/emsort -c bin/demo-out.bin
	bin/emsort --algo=merge -M 64MiB bin/demo-in.bin | cmp - bin/demo-out.bin
	rm bin/demo-in.bin bin/demo-out.bin
	@echo 'The output is in order, and a second engine gives the same bytes.'

SHARED := man/man1/emsort.1 bash-completion/completions/emsort zsh/site-functions/_emsort fish/vendor_completions.d/emsort.fish

# sort goes outside PATH, so that it shadows the system's only by the user's choice.
install: share
	install -d '$(DESTDIR)$(PREFIX)/bin' '$(DESTDIR)$(PREFIX)/libexec/emsort' $(foreach f,$(SHARED),'$(DESTDIR)$(PREFIX)/share/$(dir $f)')
	install -m 755 bin/emsort '$(DESTDIR)$(PREFIX)/bin/emsort'
	install -m 755 bin/sort '$(DESTDIR)$(PREFIX)/libexec/emsort/sort'
	for f in $(SHARED); do install -m 644 bin/share/$$f '$(DESTDIR)$(PREFIX)/share/'$$f || exit; done

uninstall:
	rm -f '$(DESTDIR)$(PREFIX)/bin/emsort' '$(DESTDIR)$(PREFIX)/libexec/emsort/sort' $(foreach f,$(SHARED),'$(DESTDIR)$(PREFIX)/share/$f')
	rmdir '$(DESTDIR)$(PREFIX)/libexec/emsort' 2>/dev/null || true

test:
	go test ./...

test-long: test-sweeps test-twins test-race

test-sweeps:
	EMSORT_THOROUGH=1 go test ./...

test-twins:
	go test -tags purego $(TWINNED)

test-race:
	GORACE=atexit_sleep_ms=0 RAPID_CHECKS=10 go test -short -race -skip TestScripts ./...

test-cluster:
	scripts/with-slurm go test -count=1 -tags slurm -run Slurm ./cmd/emsort

test-cpus:
	CGO_ENABLED=0 go test -tags qemu -run Qemu ./cmd/emsort

test-arm64:
	GOARCH=arm64 CGO_ENABLED=0 go test -short -exec qemu-aarch64 $(TWINNED)

test-install: dist
	scripts/test-install

# Shrinking each find as long as Go would like leaves no time to fuzz a locale, whose files are large.
FUZZTIME ?= 3m
fuzz:
	for t in codec/keyfile:Text codec/keyfile:NpyHeader codec/commands:Command key/sortkey:Keys budget:Sizes \
		key/datetime:Time key/datetime:Pattern key/listed:List key/jsonpath:Path codec/table:Rows codec/table:Table codec/textio:Margins key/number:Cell \
		codec/compress/codecs:Reader key/locale:Archive key/collate:Table; do \
		go test ./internal/$${t%:*} -run '^$$' -fuzz "^Fuzz$${t#*:}$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 5x || exit; done

$(LINT):
	GOBIN='$(CURDIR)/bin' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(patsubst bin/golangci-lint-%,%,$@)
	mv bin/golangci-lint $@

$(NFPM):
	GOBIN='$(CURDIR)/bin' go install github.com/goreleaser/nfpm/v2/cmd/nfpm@$(patsubst bin/nfpm-%,%,$@)
	mv bin/nfpm $@

tools: $(LINT) $(NFPM)

lint: $(LINT)
	for m in $(MODULES); do (cd $$m && go vet ./... && '$(CURDIR)/$(LINT)' run) || exit; done

cross:
	for p in $(PLATFORMS); do GOOS=$${p%/*} GOARCH=$${p#*/} CGO_ENABLED=0 go build ./... || exit; done

generate:
	cd asm && for f in kernel/ram/loops kernel/bitpack/rows kernel/order/wide kernel/record/loops storage/temp/sum codec/decimal/decimal \
		key/collate/ascii key/datetime/form key/delimited/rows key/jsonpath/member key/sortkey/fields key/number/plain; do p=$${f%/*}; \
		go run . -set $${p##*/} -pkg $${p##*/} -out ../internal/$${f}_amd64.s -stubs ../internal/$$p/stubs_amd64.go || exit; done

dist: share $(NFPM)
	rm -rf dist
	for p in $(PLATFORMS); do \
		tree=dist/emsort_$(VERSION)_$${p%/*}_$${p#*/}; mkdir -p $$tree/libexec/emsort && \
		GOOS=$${p%/*} GOARCH=$${p#*/} $(BUILD) -o $$tree/bin/ ./cmd/emsort ./cmd/sort && mv $$tree/bin/sort $$tree/libexec/emsort || exit; done
	VERSION=$(VERSION) NFPM=$(NFPM) scripts/package

# An installed sort is a copy, which starts sooner than the file that the linker has just written.
bench-tools: build
	@cp bin/sort bin/sort.copy && mv bin/sort.copy bin/sort
	@echo 'Building the benchmark. The first time, this downloads its modules and takes a minute.'
	@cd bench && go build -o ../bin/bench . && for c in cmd/*; do go build -o ../bin/bench-$${c#cmd/} ./$$c || exit; done

peers: bin/bench-stxxl bin/bench-stxxl-queue bin/bench-vqsort bin/bench-duckdb

# A peer that does not build leaves the reason in a log. Its row says what to install.
peer = @mkdir -p bin; ($1) > $@.log 2>&1 && echo 'Built $@.' && rm $@.log || true

bin/bench-stxxl: bench/peers/stxxl.cc
	$(call peer,$(CXX) -O3 -march=native -fopenmp -w $< -o $@ -lstxxl -lpthread)

bin/bench-stxxl-queue: bench/peers/stxxl_queue.cc
	$(call peer,$(CXX) -O3 -DNDEBUG -march=native -fopenmp -w $< -o $@ -lstxxl -lpthread)

bin/bench-vqsort: bench/peers/vqsort.cc
	$(call peer,$(CXX) -O2 $< -o $@ -lhwy_contrib -lhwy)

bin/bench-duckdb: bench/duckdb/main.go bench/duckdb/go.mod
	@echo 'Building the driver of DuckDB, a large download. PEERS= leaves the peers out.'
	$(call peer,cd bench/duckdb && go build -o ../../$@ .)

PEERS ?= peers

# ONLY picks from all the tables, also here.
bench: bench-tools $(if $(value ONLY),$(PEERS))
	@$(BENCH) $(if $(value ONLY),all,brief)

bench-all: bench-tools $(PEERS)
	@$(BENCH) all

bench-list: bench-tools
	@$(BENCH) -list all

bench-paper: bench-tools
	@$(BENCH) paper

soak: bench-tools
	@$(BENCH) soak

clean:
	rm -rf bin dist
