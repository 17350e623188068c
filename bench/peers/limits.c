// Two limits on the speed of a step that does not fit the caches.
#ifdef __AVX512F__
#include <immintrin.h>
#endif

// triad is the STREAM triad, the measure of memory bandwidth.
void triad(double *restrict a, const double *restrict b, const double *restrict c, long length, int threads) {
#pragma omp parallel for num_threads(threads) schedule(static)
	for (long i = 0; i < length; i++) a[i] = b[i] + 3.0 * c[i];
}

typedef double Vec __attribute__((vector_size(64)));

static inline void stream(Vec *to, Vec v) {
#ifdef __AVX512F__
	_mm512_stream_pd((double *)to, v);
#else
	*to = v;
#endif
}

// gather only mixes rows of eight numbers and stores them, which no step can avoid. It asks for the
// neighbour that is so many entries ahead, for which w_col has room, and may store past the caches.
// A thread takes a piece of so many agents at a time.
void gather(long agents, const int *w_ptr, const int *w_col, const double *w_val, const Vec *restrict x,
            Vec *restrict next, int ahead, int streaming, int piece, int threads) {
#pragma omp parallel for num_threads(threads) schedule(dynamic, piece)
	for (long i = 0; i < agents; i++) {
		Vec xi = {0};
		for (int e = w_ptr[i]; e < w_ptr[i + 1]; e++) {
			__builtin_prefetch(x + w_col[e + ahead]);
			xi += w_val[e] * x[w_col[e]];
		}
		if (streaming)
			stream(next + i, xi);
		else
			next[i] = xi;
	}
}
