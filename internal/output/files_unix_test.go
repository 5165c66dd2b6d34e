//go:build unix

package output

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestDiscardDoesNotWaitForAPipeThatIsFull(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, exec.Command("mkfifo", "fifo").Run())
	reader, err := os.OpenFile("fifo", os.O_RDWR, 0)
	must(t, err)
	var files Files
	must(t, files.Write("a", text("new")))
	f, err := files.create("fifo")
	must(t, err)
	f.finish = func() error { return text(strings.Repeat("x", 4<<20))(f) }
	committed := make(chan error)
	go func() { committed <- files.Commit() }()
	_, err = reader.Read(make([]byte, 1))
	must(t, err)
	files.Discard()
	wantFolder(t, "fifo")
	must(t, reader.Close())
	if <-committed == nil {
		t.Error("the files were committed")
	}
}
