// Package bulk checks that there is memory for long arrays, and asks the system for huge pages behind them.
//
// In a virtual machine, touching a fresh 4 kB page can cost more than all the work
// on its samples. Many Linux systems give 2 MB pages, but only on request.
package bulk

import (
	"math"
	"runtime"
	"runtime/debug"
	"sync"
	"unsafe"
)

const hugePage = 2 << 20 // bytes

// Floats is make([]float64, n) for an array that will be filled.
func Floats(n int) []float64 {
	x := make([]float64, n)
	if 8*n >= 2*hugePage {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(&x[0])), 8*n))
	}
	return x
}

// PrepareHeap does the same for the many smaller buffers to come. It marks the next
// stretch of the heap and frees it untouched, so it takes no memory. It is for the
// start of a program, not for a library.
func PrepareHeap() {
	if runtime.GOOS == "linux" && processLimit() == math.MaxUint64 { // under a limit, even untouched memory counts
		defer debug.SetGCPercent(debug.SetGCPercent(-1)) // the stretch would start a collection of its own
		advise(make([]byte, 64*hugePage))
		runtime.GC()
	}
}

// CollectLessOften lets some more garbage gather between collections from now on. Many short runs in a row keep only
// a few MB alive, and would spend a third of their time on collecting. It too is for a program, not for a library.
func CollectLessOften() { heapFloor() }

// heapFloor holds a block that only makes the live heap larger.
var heapFloor = sync.OnceValue(func() []byte { return make([]byte, 8*hugePage) })
