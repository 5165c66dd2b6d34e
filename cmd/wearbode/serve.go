package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"example.org/wearbode/internal/bulk"
	"example.org/wearbode/internal/inmemory"
	"example.org/wearbode/internal/suggest"
	"example.org/wearbode/internal/usage"
)

func serveCommand() command {
	return command{
		name:     "serve",
		summary:  "run commands for the Python package and the MATLAB function",
		details:  "It takes requests on standard input until that ends, and answers on standard output. It opens no network port.",
		examples: []string{`echo '{"command": "validate"}' | wearbode serve --batch`},
		define: func(flags *pflag.FlagSet) action {
			batch := flags.Bool("batch", false, "finish the last request after the input ends; by default that means that the client has gone")
			return func(c *call) error {
				if len(c.operands) > 0 {
					return usage.Errorf("serve takes no file; send the requests to its standard input")
				}
				return serve(c.job.Context, os.Stdin, c.stdout, *batch)
			}
		},
	}
}

// request is one line of JSON. The values of its columns follow it as little-endian float64, in their order.
type request struct {
	Command  string              `json:"command"`
	Operands []string            `json:"operands"`
	Options  map[string][]string `json:"options"` // by the flag's name, with _ for -; a switch has no values
	Fleet    bool                `json:"fleet"`   // see call
	Folder   string              `json:"folder"`  // to which paths are relative
	Inputs   []struct {
		Name string `json:"name"`
		inmemory.Input
	} `json:"inputs"`
}

// serve answers requests in order. Unless batch is set, the end of the input interrupts the work, so that no server outlives its client.
func serve(ctx context.Context, in io.Reader, out io.Writer, batch bool) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	bulk.CollectLessOften()
	requests, readErr := make(chan *request), make(chan error, 1)
	go func() {
		readErr <- readRequests(ctx, bufio.NewReaderSize(in, 1<<16), requests)
		close(requests)
		if !batch {
			stop()
		}
	}()
	for r := range requests {
		if err := ctx.Err(); err != nil {
			return err
		}
		// The space tells the client that the work has begun. Until then it may send the request to a new server.
		if _, err := io.WriteString(out, " "); err != nil {
			return err
		}
		if _, err := out.Write(r.answer(ctx)); err != nil {
			return err
		}
	}
	return <-readErr
}

func readRequests(ctx context.Context, in *bufio.Reader, requests chan<- *request) error {
	for {
		line, err := in.ReadBytes('\n')
		if len(bytes.TrimSpace(line)) == 0 && errors.Is(err, io.EOF) {
			return nil
		}
		r := new(request)
		if err = json.Unmarshal(line, r); err == nil {
			err = r.readValues(in)
		}
		if err != nil {
			return usage.Errorf("serve got a broken request (%v); it is meant for the Python package and the MATLAB function", err)
		}
		select {
		case requests <- r:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// readValues fills the columns. They grow as values arrive, so that a wrong count takes no memory.
func (r *request) readValues(in *bufio.Reader) error {
	const size = 8 // bytes
	for _, input := range r.Inputs {
		for k := range input.Columns {
			c := &input.Columns[k]
			for len(c.Values) < c.Rows {
				raw, err := in.Peek(size * min(c.Rows-len(c.Values), in.Size()/size))
				if err != nil {
					return fmt.Errorf("the values of %s end early", input.Name)
				}
				c.Values = slices.Grow(c.Values, len(raw)/size)
				for word := range slices.Chunk(raw, size) {
					c.Values = append(c.Values, math.Float64frombits(binary.LittleEndian.Uint64(word)))
				}
				_, _ = in.Discard(len(raw)) // cannot fail after Peek
			}
		}
	}
	return nil
}

// answer returns a line of JSON with the command's exit status, any error, and any result. A fleet or a sweep can have both.
func (r *request) answer(ctx context.Context) []byte {
	var stdout bytes.Buffer
	status, message, result := exitDone, "", []byte("null")
	if err := r.run(ctx, &stdout); err != nil {
		status, message = failure(ctx, err)
	}
	if status != exitInterrupted && stdout.Len() > 0 { // interrupted work may still be writing
		result = bytes.TrimSpace(stdout.Bytes())
	}
	quoted, _ := json.Marshal(withOptionNames(message)) // any text can be encoded
	return fmt.Appendf(nil, `{"status":%d,"error":%s,"result":%s}`+"\n", status, quoted, result)
}

func (r *request) run(ctx context.Context, stdout io.Writer) error {
	command, err := findCommand(r.Command)
	if err != nil {
		return err
	} else if command.name == "serve" {
		return usage.Errorf("serve cannot run itself; name another command")
	}
	if r.Folder != "" {
		if err := os.Chdir(r.Folder); err != nil {
			return err
		}
		defer func() { _ = os.Chdir(os.TempDir()) }() // Windows cannot remove a folder while it is a process's own
	}
	inputs := map[string]inmemory.Input{}
	for _, input := range r.Inputs {
		inputs[input.Name] = input.Input
	}
	c := newCall(inmemory.With(ctx, inputs), command, stdout, io.Discard)
	c.operands, c.fleet, c.json = r.Operands, r.Fleet, true
	c.job.OptionName = func(field, value string) string { return optionName(flagName(field, value)) }
	if err := cmp.Or(r.checkStreams(), r.setFlags(c.flags)); err != nil {
		return err
	}
	return c.run()
}

// checkStreams refuses standard input and output as files, since they carry the requests and the answers.
func (r *request) checkStreams() error {
	for _, text := range slices.Concat(append(slices.Collect(maps.Values(r.Options)), r.Operands)...) {
		if slices.Contains([]string{"-", "/dev/stdin", "/dev/stdout", "/dev/fd/0", "/dev/fd/1"}, text) {
			return usage.Errorf("%q is standard input or output, which a client cannot use; name a file, or give an array", text)
		}
	}
	return nil
}

// setFlags sets a flag for each option. Several values for a flag that takes one are joined by commas.
func (r *request) setFlags(flags *pflag.FlagSet) error {
	help := func(flag *pflag.Flag) string { return strings.ReplaceAll(flag.Usage, "`", "") }
	for _, name := range slices.Sorted(maps.Keys(r.Options)) {
		flag, values := flags.Lookup(strings.ReplaceAll(name, "_", "-")), r.Options[name]
		if flag == nil || flag.Name == "json" || flag.Name == "jsonl" {
			known := slices.DeleteFunc(flagNames(flags), func(flag string) bool { return strings.HasPrefix(flag, "json") })
			return usage.Errorf("%s has no option %q; %s", r.Command, name, strings.ReplaceAll(suggest.Remedy(name, known), "-", "_"))
		}
		if len(values) == 0 && flag.NoOptDefVal == "" {
			return usage.Errorf("--%s needs a value: %s", flag.Name, help(flag))
		} else if len(values) == 0 {
			values = []string{flag.NoOptDefVal}
		} else if _, repeats := flag.Value.(pflag.SliceValue); !repeats {
			values = []string{strings.Join(values, ",")}
		}
		for _, value := range values {
			if flags.Set(flag.Name, value) != nil {
				return usage.Errorf("--%s cannot be %q; %s", flag.Name, value, help(flag))
			}
		}
	}
	return nil
}

// flagMention matches a flag in a message. It first matches the user's own text in quotes.
var flagMention = regexp.MustCompile(`\B"(?:[^"\\]|\\.)*"|(?:^|[ (])--[a-z][a-z\d]*(?:-[a-z]+)*(?:$|[ ,;)])`)

// withOptionNames returns a message with its flags named as the clients name their options.
func withOptionNames(message string) string {
	return flagMention.ReplaceAllStringFunc(message, func(match string) string {
		if before, flag, _ := strings.Cut(match, "--"); !strings.HasPrefix(match, `"`) {
			name := strings.TrimRight(flag, " ,;)")
			return before + optionName(name) + flag[len(name):]
		}
		return match
	})
}

// optionName returns `time_unit` for --time-unit, and keeps a value that follows the flag.
func optionName(flag string) string {
	name, value, _ := strings.Cut(strings.TrimPrefix(flag, "--"), " ")
	return strings.TrimSpace("`" + strings.ReplaceAll(name, "-", "_") + "` " + value)
}
