package profile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"

	"example.org/wearbode/internal/inmemory"
	"example.org/wearbode/profile/internal/source"
)

// stream is the content of a file, unpacked.
type stream struct {
	*bufio.Reader
	file    *os.File // set where the content can be read at any offset
	size    int64    // of that file
	packed  bool
	closers []func()
}

func (s *stream) close() {
	for i := len(s.closers) - 1; i >= 0; i-- {
		s.closers[i]()
	}
}

func (s *stream) onClose(c io.Closer) {
	s.closers = append(s.closers, func() { _ = c.Close() }) // nothing was written that could be lost
}

func (s *stream) open(ctx context.Context, path string, opt Options) error {
	r := opt.Stdin
	if input, found := inmemory.Find(ctx, path); found {
		r = strings.NewReader(*input.Text)
	} else if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return openError(err)
		}
		s.onClose(file)
		if stat, err := file.Stat(); err == nil && stat.IsDir() {
			return errors.New("this is a folder; name a file in it")
		} else if err == nil && stat.Mode().IsRegular() {
			s.file, s.size = file, stat.Size()
		}
		r = file
	} else if r == nil {
		r = os.Stdin
	}
	if s.file == nil {
		r = s.interruptible(ctx, r)
	}
	m := &progressReader{ctx: ctx, r: r, total: s.size, report: opt.Progress}
	s.onClose(m)
	s.Reader = bufio.NewReader(m)
	if magic, _ := s.Peek(2); string(magic) != "\x1f\x8b" {
		return nil
	}
	unpacked, err := gzip.NewReader(s.Reader)
	if err != nil {
		return errors.New("the gzip file is truncated or damaged; copy it again")
	}
	s.Reader, s.file, s.packed = bufio.NewReader(&unpacker{r: unpacked, packed: &m.done}), nil, true
	return nil
}

func openError(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w; check the name", fs.ErrNotExist)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// interruptible returns a reader of r, such as a pipe, that stops waiting when ctx ends.
func (s *stream) interruptible(ctx context.Context, r io.Reader) io.Reader {
	out, in := io.Pipe()
	go func() {
		_, err := io.CopyBuffer(in, struct{ io.Reader }{r}, make([]byte, 1<<16))
		in.CloseWithError(err)
	}()
	stop := context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })
	s.closers = append(s.closers, func() { stop() })
	s.onClose(out)
	return out
}

// randomAccess returns the content for reading at any offset, from a copy if need be.
func (s *stream) randomAccess(ctx context.Context, content io.Reader) (*io.SectionReader, error) {
	if s.file != nil {
		return io.NewSectionReader(s.file, 0, s.size), nil
	}
	scratch := source.NewScratch()
	s.onClose(scratch)
	if err := scratch.Fill(ctx, content); err != nil && !errors.Is(err, io.ErrUnexpectedEOF) { // each format finds out that it was cut
		return nil, err
	}
	return io.NewSectionReader(scratch, 0, scratch.Size()), nil
}

// progressReader reports progress, until it is closed.
type progressReader struct {
	ctx   context.Context
	r     io.Reader
	done  atomic.Int64
	total int64

	mu     sync.Mutex
	report func(done, total int64)
}

func (m *progressReader) Read(p []byte) (int, error) {
	if err := m.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := m.r.Read(p)
	done := m.done.Add(int64(n))
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.report != nil {
		m.report(done, m.total)
	}
	return n, err
}

func (m *progressReader) Close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.report = nil
	return nil
}

// unpacker bounds what a gzip stream unpacks to.
type unpacker struct {
	r      io.Reader
	packed *atomic.Int64
	done   int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if u.done += int64(n); source.ExceedsRatio(u.done, u.packed.Load()) {
		return 0, fmt.Errorf("the file unpacks to more than the limit of %d times its size; if that is right, unpack it with gunzip", source.MaxRatio)
	}
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, context.Canceled) {
		err = fmt.Errorf("the gzip file is damaged (%w); copy it again", err)
	}
	return n, err
}
