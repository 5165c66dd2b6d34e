// Command wearbode estimates the thermal-cycling damage of power semiconductors from
// a current profile, exports the damage weight W, and designs current loops for life.
//
// Run "wearbode help" for the commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"example.org/wearbode/internal/bulk"
	"example.org/wearbode/internal/spool"
)

func main() {
	bulk.PrepareHeap()
	// A write to a closed pipe then fails, and the run can remove its temporary files.
	signal.Ignore(syscall.SIGPIPE)
	interrupts := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		interrupts = append(interrupts, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), interrupts...)
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	spool.Stop()
	stop()
	os.Exit(status)
}
