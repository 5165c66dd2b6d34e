// Package spool holds long arrays in bounded memory: what does not fit goes to
// a temporary file.
package spool

import (
	"fmt"
	"os"
	"sync"
	"unsafe"
)

// pageBytes is the size in which an array takes memory.
const pageBytes = 1 << 18

// Array is an append-only sequence whose start stays in memory, up to a budget.
// T must hold no pointers. ReadAt is safe for concurrent use while nothing is appended.
type Array[T any] struct {
	pages    [][]T
	pageLen  int
	inMemory int // how many elements the budget allows
	length   int
	file     *os.File
}

// New returns an empty array that keeps at most budget bytes in memory.
func New[T any](budget int) *Array[T] {
	var element T
	pageLen := pageBytes / int(unsafe.Sizeof(element))
	return &Array[T]{pageLen: pageLen, inMemory: budget / pageBytes * pageLen}
}

// Len returns the number of elements.
func (a *Array[T]) Len() int { return a.length }

// Append adds values at the end. Past the budget each call is one write to the
// file, so append thousands at a time.
func (a *Array[T]) Append(values []T) error {
	for len(values) > 0 && a.length < a.inMemory {
		page := a.length / a.pageLen
		if page == len(a.pages) {
			a.pages = append(a.pages, nil)
			if page > 0 { // the first page grows, so that short arrays stay cheap
				a.pages[page] = make([]T, 0, a.pageLen)
			}
		}
		used := a.length % a.pageLen
		n := min(len(values), a.pageLen-used)
		a.pages[page] = append(a.pages[page][:used], values[:n]...)
		a.length += n
		values = values[n:]
	}
	if len(values) == 0 {
		return nil
	}
	if err := a.openFile(); err != nil {
		return spillError(err)
	}
	if _, err := a.file.WriteAt(bytesOf(values), a.offset(a.length)); err != nil {
		return spillError(err)
	}
	a.length += len(values)
	return nil
}

// Truncate drops every element from index n on.
func (a *Array[T]) Truncate(n int) { a.length = min(a.length, n) }

// ReadAt fills dst with the elements from index first on.
func (a *Array[T]) ReadAt(dst []T, first int) error {
	if first < 0 || first+len(dst) > a.length {
		return fmt.Errorf("samples %d to %d were asked of a record of %d", first, first+len(dst), a.length)
	}
	for len(dst) > 0 && first < a.inMemory {
		n := copy(dst, a.pages[first/a.pageLen][first%a.pageLen:])
		dst, first = dst[n:], first+n
	}
	if len(dst) == 0 {
		return nil
	}
	if _, err := a.file.ReadAt(bytesOf(dst), a.offset(first)); err != nil {
		return spillError(err)
	}
	return nil
}

// Close empties the array and removes its file.
func (a *Array[T]) Close() error {
	file := a.file
	a.pages, a.length, a.file = nil, 0, nil
	if file == nil {
		return nil
	}
	err := file.Close()
	_ = os.Remove(file.Name()) // already gone, except on Windows
	return err
}

// naming is held while a new file has a name.
var naming sync.Mutex

// Stop waits until no file is being created, and blocks every array that needs one later.
// Call it just before the program exits, since work may still be running.
func Stop() { naming.Lock() }

func (a *Array[T]) openFile() (err error) {
	if a.file != nil {
		return nil
	}
	naming.Lock()
	defer naming.Unlock()
	if a.file, err = os.CreateTemp("", "wearbode-*"); err != nil {
		return err
	}
	_ = os.Remove(a.file.Name()) // where the system allows it, not even a crash leaves the file behind
	return nil
}

func (a *Array[T]) offset(index int) int64 {
	var element T
	return int64(index-a.inMemory) * int64(unsafe.Sizeof(element))
}

func bytesOf[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), len(values)*int(unsafe.Sizeof(values[0])))
}

func spillError(err error) error {
	return fmt.Errorf("a long record needs a temporary file: %w; set TMPDIR to a folder with free space", err)
}
