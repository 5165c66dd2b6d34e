//go:build !purego

package cell

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX {
		readKnownFormats = inKnownFormatsAVX
	}
}

// inKnownFormatsAVX does what inKnownFormats does, in three fifths of the time.
func inKnownFormatsAVX(f *Field, text []byte, i, line int) (next *Field, nextI, nextLine int)
