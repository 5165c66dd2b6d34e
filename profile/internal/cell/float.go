// Package cell reads the numbers, dates and times of day in a table's cells.
package cell

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
	"sync"
)

var (
	exactTens = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
		1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}
	wholeTens = [16]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
)

// Float reads the plain decimal number at b[i:], whose decimal mark is mark. It
// returns the nearest float64 and the index after the number, or -1 when no
// finite number stands there.
func Float(b []byte, i int, mark byte) (float64, int) {
	if i >= len(b) {
		return 0, -1
	}
	var sign uint64
	if b[i] == '-' {
		sign = 1
	}
	i += int(sign)
	if sign == 0 && b[i] == '+' {
		i++
	}
	start := i
	var mantissa uint64
	for ; i < len(b) && b[i]-'0' < 10; i++ {
		mantissa = mantissa*10 + uint64(b[i]-'0')
	}
	count, exp := i-start, 0
	if i < len(b) && b[i] == mark {
		i++
		first := i
		for n := 8; n == 8; i += n {
			if i+8 > len(b) {
				for ; i < len(b) && b[i]-'0' < 10; i++ {
					mantissa = mantissa*10 + uint64(b[i]-'0')
				}
				break
			}
			var part uint64
			part, n = eightDigits(binary.LittleEndian.Uint64(b[i:]))
			mantissa = mantissa*wholeTens[n&15] + part
		}
		count, exp = count+i-first, first-i
	}
	if count == 0 {
		return 0, -1
	}
	if i < len(b) && b[i]|0x20 == 'e' {
		var e int
		e, i = exponent(b, i)
		exp += e
	}
	var v float64
	if count <= 15 && uint(-exp) < uint(len(exactTens)) {
		v = float64(int64(mantissa)) / exactTens[-exp] // both are exact, so the quotient is rounded once
	} else if v = long(b[start:i], mark, mantissa, count, exp); v > math.MaxFloat64 {
		return 0, -1
	}
	return math.Float64frombits(math.Float64bits(v) | sign<<63), i
}

// eightDigits returns the value and the number of the digits that lead the
// eight characters in word.
func eightDigits(word uint64) (uint64, int) {
	word ^= zeros
	n := bits.TrailingZeros64(nonDigits(word)) >> 3
	return decimal(word << uint(64-8*n)), n
}

// A word holds eight characters, the first in its lowest byte.
const (
	eachByte = 0x0101010101010101
	topBits  = 0x80 * eachByte
	zeros    = '0' * eachByte // word ^ zeros has the value of each digit
)

// nonDigits sets the top bit of each byte that is above 9. After a byte above 127 it may set one too many.
func nonDigits(values uint64) uint64 { return (values + 0x76*eachByte | values) & topBits }

// decimal returns the number that the values of eight digits spell.
func decimal(values uint64) uint64 {
	values = (values * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	values = (values * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return values * (10000<<32 + 1) >> 32
}

// exponent reads the exponent whose letter is b[at]. Without digits it is none.
func exponent(b []byte, at int) (value, end int) {
	i, sign := at+1, 1
	if i < len(b) && (b[i] == '-' || b[i] == '+') {
		sign = 44 - int(b[i])
		i++
	}
	first := i
	for ; i < len(b) && b[i]-'0' < 10; i++ {
		value = min(value*10+int(b[i]-'0'), 1e8)
	}
	if i == first {
		return 0, at
	}
	return sign * value, i
}

// long converts the unsigned number in text, which is mantissa × 10^exp unless
// its count digits have overflowed the mantissa.
func long(text []byte, mark byte, mantissa uint64, count, exp int) float64 {
	for i := 0; count > 19 && (text[i] == '0' || text[i] == mark); i++ {
		if text[i] == '0' {
			count--
		}
	}
	if count <= 19 {
		if v, ok := scale(mantissa, exp); ok {
			return v
		}
	}
	var buf [48]byte
	plain := append(buf[:0], text...)
	if i := slices.Index(plain, mark); i >= 0 {
		plain[i] = '.'
	}
	v, _ := strconv.ParseFloat(string(plain), 64) // the syntax is right, and an overflow gives +Inf
	return v
}

const maxTen = 64

// ten is a power of ten, lead × 2^exp, with lead cut off at 64 bits.
type ten struct {
	lead uint64
	exp  int
}

var tens = sync.OnceValue(func() *[2*maxTen + 1]ten {
	var table [2*maxTen + 1]ten
	const headroom = 320 // bits, so that 2^headroom / 10^maxTen still has 64
	power := big.NewInt(1)
	for e := 0; e <= maxTen; e++ {
		one := new(big.Int).Lsh(big.NewInt(1), headroom)
		for sign, x := range map[int]*big.Int{1: new(big.Int).Mul(one, power), -1: new(big.Int).Quo(one, power)} {
			drop := x.BitLen() - 64
			table[maxTen+sign*e] = ten{x.Rsh(x, uint(drop)).Uint64(), drop - headroom}
		}
		power.Mul(power, big.NewInt(10))
	}
	return &table
})

// scale rounds mantissa × 10^exp in the manner of Eisel and Lemire. The upper
// word of the product is less than two units below the exact value, which settles the
// rounding unless the bits to be dropped are that close to a half.
func scale(mantissa uint64, exp int) (float64, bool) {
	if mantissa == 0 || exp < -maxTen || exp > maxTen {
		return 0, mantissa == 0
	}
	power := tens()[maxTen+exp]
	shift := bits.LeadingZeros64(mantissa)
	product, _ := bits.Mul64(mantissa<<shift, power.lead)
	drop := 10 + product>>63
	half := uint64(1) << (drop - 1)
	if rest := product & (2*half - 1); rest == half || rest == half-1 {
		return 0, false
	}
	rounded := (product>>(drop-1) + 1) >> 1 // its leading bit adds one to the exponent
	biased := power.exp + 64 - shift + int(drop) + 52 + 1022
	return math.Float64frombits(uint64(biased)<<52 + rounded), true
}
