GO ?= go
# Worked out on first use, since that may install Clp and OpenBLAS.
TAGS ?= $(eval TAGS := $(shell scripts/build-tags --install))$(TAGS)
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
LDFLAGS = -X main.version=$(VERSION)

.DEFAULT_GOAL := build
.PHONY: build demo test test-race lint help

build: ## build bin/perron, with Clp and OpenBLAS
	$(GO) build -tags '$(TAGS)' -ldflags '$(LDFLAGS)' -o bin/perron ./cmd/perron

demo: build ## verify the paper's two experiments and write out/demo.html
	@mkdir -p out
	bin/perron demo --report out/demo.html

test: ## run the tests with and without the build tags, at every instruction-set level
	@# make compat runs the release's tests.
	$(GO) test -tags '$(TAGS)' -skip '^TestRelease' ./...
	CGO_ENABLED=0 $(GO) test -skip '^TestRelease' ./...
	for level in portable avx2; do PERRON_ISA=$$level $(GO) test -count=1 -tags '$(TAGS)' ./kernels/... ./protocol || exit; done

test-race: export GORACE = atexit_sleep_ms=0
test-race: ## run the concurrent packages' tests under the race detector
	$(GO) test -race ./protocol/... ./verify/external ./verify/study
	@# Only the tests that run a team of threads on each path: the rest would take minutes.
	$(GO) test -race -run '^TestDenseW|^TestScreening|^TestTakingPieces' ./kernels

lint: ## run gofmt, go vet and staticcheck, and check that go.mod is tidy
	$(GO) mod tidy -diff
	@unformatted=$$(gofmt -l .); [ -z "$$unformatted" ] || { echo "needs gofmt: $$unformatted"; exit 1; }
	export CGO_ENABLED=0 && $(GO) build ./... && $(GO) vet ./... && $(GO) tool staticcheck ./...
	$(GO) build -tags '$(TAGS)' ./... && $(GO) vet -tags '$(TAGS)' ./... && $(GO) tool staticcheck -tags '$(TAGS)' ./...
	@# The assembly generator is a module of its own.
	staticcheck=$$($(GO) tool -n staticcheck) && cd kernels/internal/asmgen && \
		$(GO) mod tidy -diff && $(GO) vet . && $$staticcheck .

help: ## list the targets
	@grep -h '^[a-z-]*:.*## ' $(MAKEFILE_LIST) | sed 's/:.*## /\t/' | expand -t 16

-include mk/*.mk
