package app

import (
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
)

// Shard is one of Count parts of a sweep or a fleet, with an Index from 1. The zero value is the whole.
type Shard struct{ Index, Count int }

// has reports whether the shard holds item k, from 0. The shards take the items in turn, which evens out their work.
func (s Shard) has(k int) bool { return s.Count == 0 || k%s.Count == s.Index-1 }

// describe says that the shard holds only so many of some items.
func (s Shard) describe(n int, items string) string {
	return fmt.Sprintf("this is part %d of %d, with only %d of the %s", s.Index, s.Count, n, items)
}

// paths returns the shard's part of the paths, in their order. That part does not depend on the order, which a shell can take from the locale.
func (s Shard) paths(all []string) (own []string) {
	sorted := slices.Sorted(slices.Values(all))
	for _, path := range all {
		if k, _ := slices.BinarySearch(sorted, path); s.has(k) {
			own = append(own, path)
		}
	}
	return own
}

// startAll starts the work on every core, and returns a channel for each item's result.
func startAll[T, R any](items []T, work func(T) R) []chan R {
	results := make([]chan R, len(items))
	for k := range results {
		results[k] = make(chan R, 1)
	}
	var next atomic.Int64
	for range runtime.GOMAXPROCS(0) {
		go func() {
			for k := next.Add(1) - 1; k < int64(len(results)); k = next.Add(1) - 1 {
				results[k] <- work(items[k])
			}
		}()
	}
	return results
}
