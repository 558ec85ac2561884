package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// untilSignalled returns a context that ends at the first SIGINT or SIGTERM.
//
// A second SIGINT is a user who will not wait, and ends the process. A second
// SIGTERM does not: Slurm sends two, and the last save must outlive them.
func untilSignalled() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		interrupts := 0
		for received := range signals {
			cancel()
			if received == os.Interrupt {
				interrupts++
			}
			if interrupts == 2 {
				os.Exit(exitInterrupted)
			}
		}
	}()
	return ctx
}
