// Package detach lets a context end the wait for work that cannot be stopped,
// such as a factorisation or a call into C.
package detach

import "context"

// Run calls work and waits until it returns or ctx ends. In the second case it
// returns ctx's error while work runs on, so the caller must then leave alone
// whatever work touches.
func Run(ctx context.Context, work func()) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// RunUnlessSmall is [Run] for work on a matrix with so many entries. Work on a
// small one is just called: it is over in less time than waking a thread can take.
func RunUnlessSmall(ctx context.Context, entries int, work func()) error {
	const small = 1000
	if entries > small || ctx.Err() != nil {
		return Run(ctx, work)
	}
	work()
	return ctx.Err()
}
