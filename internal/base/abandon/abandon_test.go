package abandon

import (
	"context"
	"errors"
	"testing"
)

func TestWorkThatNeverEndsIsAbandoned(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := AtEnd(ctx, func() (int, error) {
		cancel()
		<-t.Context().Done()
		return 1, nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "why" {
			t.Errorf("got %v", cause)
		}
	}()
	_, _ = AtEnd(t.Context(), func() (int, error) { panic("why") })
}
