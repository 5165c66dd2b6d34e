package cell

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// checkNumber holds both ways of reading a number to strconv, bit for bit.
func checkNumber(t *testing.T, text string) {
	t.Helper()
	want, err := strconv.ParseFloat(text, 64)
	plain := err == nil && strings.Trim(text, "0123456789+-.eE") == "" && !strings.ContainsAny(text, "_xX")
	if got, end := Float([]byte(text+"\n"+strings.Repeat(" ", 8)), 0, '.'); (end == len(text)) != plain || plain && math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("Float(%q) = %v, %d; want %v, %v", text, got, end, want, err)
	}
	fields, line := fieldsOf("nn", '\t', '.', 4), text+"\t"+text+"\r\n"
	lines, _ := Rows(fields, []byte(line+line+strings.Repeat("\n", 20))) // the second line is read by the formats of the first
	if !strings.ContainsAny(text, "\t\n") && (lines == 2) != plain {
		t.Fatalf("Rows(%q) read %d lines; want %v, %v", text, lines, want, err)
	}
	for k := range fields {
		for _, got := range fields[k].Values[:2] {
			if plain && math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("Rows(%q) = %v; want %v", text, got, want)
			}
		}
	}
}

// fieldsOf returns a field for each letter: n for a number, and any other for a cell to pass over.
func fieldsOf(layout string, sep, mark byte, lines int) []Field {
	fields := NewFields(len(layout), sep)
	for k := range fields {
		if fields[k].Mark = mark; layout[k] == 'n' {
			fields[k].Values = make([]float64, lines)
		}
	}
	return fields
}

func TestRowsMatchStrconv(t *testing.T) {
	const lines = 4000
	random := rand.New(rand.NewPCG(5, 6))
	for _, c := range []struct{ layout, sep, mark, end string }{{"nn", ",", ".", "\n"}, {"n", "\n", ".", "\r\n"}, {"xnxnx", ";", ",", "\r\n"}, {"nxn", " ", ".", "\n"}} {
		var text []byte
		want := make([][]float64, len(c.layout))
		for line := range lines {
			var cells []string
			for k := range want {
				number := strconv.FormatFloat(random.NormFloat64()*math.Pow10(line/100%12), 'f', (line/300+k)%9+random.IntN(8)/7, 64)
				v, _ := strconv.ParseFloat(number, 64)
				want[k], cells = append(want[k], v), append(cells, strings.Replace(number, ".", c.mark, 1))
			}
			text = append(text, strings.Join(cells, c.sep)+c.end...)
		}
		fields := fieldsOf(c.layout, c.sep[0], c.mark[0], lines+9)
		if n, read := Rows(fields, append(text, strings.Repeat("\n", 9)...)); n != lines || read != len(text) {
			t.Fatalf("%s: read %d lines of %d bytes, want %d of %d", c.layout, n, read, lines, len(text))
		}
		for k := range fields {
			if got := fields[k].Values; got != nil && !slices.Equal(got[:lines], want[k]) {
				t.Errorf("%s: column %d differs", c.layout, k)
			}
		}
	}
}

func TestRowsStopAtAnyWrongCharacter(t *testing.T) {
	const line = "-12.5,345678.9012345,6\n"
	for at := range len(line) {
		for c := range 256 {
			changed := []byte(line)
			changed[at] = byte(c)
			first, _, _ := strings.Cut(string(changed)+line, "\n")
			cells := strings.Split(strings.TrimSuffix(first, "\r"), ",")
			plain := len(cells) == 3 && !slices.ContainsFunc(cells, func(text string) bool {
				_, end := Float([]byte(text), 0, '.')
				return end != len(text)
			})
			if n, read := Rows(fieldsOf("nnn", ',', '.', 5), []byte(line+string(changed)+line+line)); (n > 1) != plain || !plain && read != len(line) {
				t.Fatalf("%q: read %d lines of %d bytes", changed, n, read)
			}
		}
	}
	for _, unread := range []string{"#1", "", "1\"", "1\v2", "1 2", "1\n2"} {
		if n, _ := Rows(fieldsOf("xn", ',', '.', 5), []byte("1,2\n"+unread+",2\n"+line)); n != 1 {
			t.Errorf("passed over %q", unread)
		}
	}
}

func TestNumbersMatchStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		x := random.NormFloat64() * math.Pow10(random.IntN(30)-15)
		checkNumber(t, strconv.FormatFloat(x, "efg"[random.IntN(3)], random.IntN(22)-1, 64))
		checkNumber(t, fmt.Sprint(math.Float64frombits(random.Uint64())))
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"-0", ".", "-", "1.", ".5", "1e", "9007199254740993", "4.9e-324", "1.8e308", strings.Repeat("0", 300)} {
		f.Add(seed)
	}
	f.Fuzz(checkNumber)
}

func TestStampsMatchTime(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 5000 {
		when := time.UnixMilli(random.Int64N(3e12)).In(time.FixedZone("", 1800*(random.IntN(48)-24)))
		want, dates := float64(when.UnixMilli())/1000, Dates{}
		text := when.Format(time.RFC3339Nano)
		quick, end := dates.ISO([]byte(text+"\n       "), 0)
		slow, ok := dates.Parse([]byte(when.Format("2 Jan 2006 3:04:05.000 PM -0700")), Stamp)
		if end != len(text) || !ok || math.Abs(quick-want) > 1e-6 || math.Abs(slow-want) > 1e-6 {
			t.Fatalf("%s: got %f and %f, want %f", text, quick, slow, want)
		}
	}
}
