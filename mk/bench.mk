.PHONY: bench bench-once bench-check bench-history bench-peers bench-scaling bin/perron-bench

bin/perron-bench:
	$(GO) build -tags '$(TAGS)' -o $@ ./bench/cmd/perron-bench

bench: bin/perron-bench ## record a run of the benchmarks in reports/bench
	bin/perron-bench record --tags '$(TAGS)'

bench-once: ## run each benchmark once, to see that it works
	$(GO) test -tags '$(TAGS)' -run '^$$' -bench . -benchtime 1x $$(git grep -l '^func Benchmark' | xargs dirname | sort -u | sed 's|^|./|')

BASE ?= HEAD
bench-check: bin/perron-bench ## fail if the working tree is slower than BASE=<revision>
	bin/perron-bench check --tags '$(TAGS)' '$(BASE)'

bench-history: bin/perron-bench ## draw the recorded runs in out/history.html
	@mkdir -p out
	bin/perron-bench history -o out/history.html

# The MPS files to race on as well: two of Netlib's, if PERRON_SHARED holds them.
LP ?= $(wildcard $(PERRON_SHARED)/data/lp/afiro.mps $(PERRON_SHARED)/data/lp/e226.mps)
bench-peers: bin/perron-bench ## race the kernels against NumPy and C, also on LP=<MPS files>
	scripts/install-packages gcc python3-numpy python3-scipy
	bin/perron-bench peers --rounds 5 $(addprefix --lp ,$(LP))
	PERRON_ISA=avx2 bin/perron-bench peers --rounds 5 batch
	PERRON_ISA=portable bin/perron-bench peers --rounds 5 tiny batch in-cache wide large dense million sparse abs abs-small

bench-scaling: bin/perron-bench ## time each stage from a thousand to a million agents
	bin/perron-bench scaling
