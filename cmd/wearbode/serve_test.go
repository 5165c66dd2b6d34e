package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"example.org/wearbode/internal/expect"
)

// scripts/test-clients tests the clients themselves.
func TestServeAnswersEachRequestInTurn(t *testing.T) {
	t.Chdir(t.TempDir())
	var in, out bytes.Buffer
	send := func(options string, first int, values ...float64) {
		fmt.Fprintf(&in, `{"command":"simulate","operands":["<p>"],"options":{"study":["<s>"],%s},"inputs":[{"name":"<s>","text":%q},`+
			`{"name":"<p>","first_index":%d,"columns":[{"rows":%d}]}]}`+"\n", options, squareLawStudy, first, len(values))
		expect.NoError(t, binary.Write(&in, binary.LittleEndian, values))
	}
	const step = `"step":["1"]`
	long := make([]float64, 20_000) // more than one buffer of the reader
	long[len(long)-1] = math.Inf(1)
	send(step, 0, 0, math.NaN())
	send(step, 1, long...)
	send(`"time_unit":["s"]`, 0, 0, 100)
	send(step+`,"skipbad":[]`, 0, 0, 100)
	send(step+`,"save_tj":["/dev/stdout"]`, 0, 0, 100)
	send(step+`,"save_tj":[]`, 0, 0, 100)
	send(step+`,"column":["a --step b"]`, 0, 0, 100)
	send(step+`,"set":["converter.topology=boost"]`, 0, 0, 100)
	send(step+`,"skip_bad":[],"set":["cooling.ambient=1","switch.r_on=0.005"]`, 0, 0, math.NaN(), 100)
	in.WriteString(`{"command":"simulate","inputs":[{"name":"<p>","columns":[{"rows":9000000000000000000}]}]}` + "\n")
	expect.Error(t, serve(t.Context(), &in, &out, true), "end early")

	answers := json.NewDecoder(&out)
	var answer map[string]any
	for _, words := range []string{"index 1: ", "index 20000: ", "rows with `step`", `did you mean "skip_bad"`, "standard input or output", "`save_tj` needs a value", `"a --step b"`, "<s>: [", ""} {
		expect.NoError(t, answers.Decode(&answer))
		if message := at[string](t, answer, "error"); !strings.Contains(message, words) || (answer["result"] == nil) != (words != "") {
			t.Errorf("want %q, got %v", words, answer)
		}
	}
	wantNear(t, answer, "result/devices/switch/life_years", resistorYears(0.005, 100), 1e-9)
}
