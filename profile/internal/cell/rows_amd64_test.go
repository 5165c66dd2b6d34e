//go:build !purego

package cell

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"golang.org/x/sys/cpu"
)

func TestVectorsReadWhatGoReads(t *testing.T) {
	if !cpu.X86.HasAVX {
		t.Skip("this processor has no AVX")
	}
	const cells = 30_000
	random := rand.New(rand.NewPCG(7, 8))
	var text []byte
	for k := range cells {
		text = strconv.AppendFloat(text, random.NormFloat64()*math.Pow10(k/2000), 'f', k/300%8, 64)
		if text = append(text, ",,\n"[k%3]); random.IntN(50) == 0 {
			text[len(text)-1-random.IntN(2)] = byte(random.IntN(256))
		}
	}
	text = append(text, '\n')
	defer func() { readKnownFormats = inKnownFormatsAVX }()
	var found [2][]uint64
	for i, read := range []func(*Field, []byte, int, int) (*Field, int, int){inKnownFormats, inKnownFormatsAVX} {
		readKnownFormats = read
		fields := fieldsOf("nxn", ',', '.', cells)
		for rest := text; len(rest) > 0; rest = rest[slices.Index(rest, '\n')+1:] {
			lines, length := Rows(fields, rest)
			found[i] = append(found[i], uint64(length))
			for _, v := range slices.Concat(fields[0].Values[:lines], fields[2].Values[:lines]) {
				found[i] = append(found[i], math.Float64bits(v))
			}
			rest = rest[length:]
		}
	}
	if len(found[0]) < cells/2 || !slices.Equal(found[0], found[1]) {
		t.Errorf("the %d results in Go and the %d on vectors differ", len(found[0]), len(found[1]))
	}
}
