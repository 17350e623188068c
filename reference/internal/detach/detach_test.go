package detach

import (
	"context"
	"errors"
	"testing"
)

func TestOnlyLargeWorkIsLeftRunning(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	finished := false
	err := RunUnlessSmall(ctx, 10, func() {
		cancel()
		finished = true
	})
	if !errors.Is(err, context.Canceled) || !finished {
		t.Errorf("small work: got %v, finished %v", err, finished)
	}
	if err := RunUnlessSmall(ctx, 10, func() { t.Error("work began after the context ended") }); err == nil {
		t.Error("an ended context gave no error")
	}

	ctx, cancel = context.WithCancel(t.Context())
	release := make(chan struct{})
	defer close(release)
	err = RunUnlessSmall(ctx, 1_000_000, func() {
		cancel()
		<-release
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("large work: got %v", err)
	}
}
