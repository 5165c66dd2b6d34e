package fft

// stage is one pass of Stockham's algorithm, which needs no reordering. It
// splits each of several interleaved transforms into radix shorter ones.
type stage struct {
	radix    int
	count    int          // the length of the shorter transforms
	twiddles []complex128 // radix − 1 twiddle factors for each of their points
}

func newStage(radix, length int) stage {
	s := stage{radix, length / radix, make([]complex128, 0, length-length/radix)}
	for p := range s.count {
		for k := 1; k < radix; k++ {
			s.twiddles = append(s.twiddles, twiddle(p*k, length))
		}
	}
	return s
}

func (s stage) run(to, from []complex128) {
	gap := len(from) / s.radix
	stride := gap / s.count
	if s.runOnVectors(to, from, stride) {
		return
	}
	if s.radix == 4 && stride == 1 {
		firstRadix4(to, from, s.twiddles)
		return
	}
	if s.radix == 4 && s.count == 1 {
		lastRadix4(to, from)
		return
	}
	for p := range s.count {
		out, in, w := to[p*s.radix*stride:], from[p*stride:], s.twiddles[p*(s.radix-1):]
		switch s.radix {
		case 2:
			radix2(out, in, w, stride, gap)
		case 3:
			radix3(out, in, w, stride, gap)
		case 4:
			radix4(out, in, w, stride, gap)
		default:
			radix5(out, in, w, stride, gap)
		}
	}
}

// Each kernel does n butterflies, whose inputs lie gap apart and whose outputs
// lie n apart. Slicing everything to one length lets the compiler drop the bounds checks.

func radix2(out, in, w []complex128, n, gap int) {
	x0, x1, y0, y1, w1 := in[:n], in[gap:][:n], out[:n], out[n:][:n], w[0]
	for q, a := range x0 {
		b := x1[q]
		y0[q], y1[q] = a+b, (a-b)*w1
	}
}

func radix3(out, in, w []complex128, n, gap int) {
	const sin = 0.8660254037844386 // of a third of a turn
	x0, x1, x2 := in[:n], in[gap:][:n], in[2*gap:][:n]
	y0, y1, y2 := out[:n], out[n:][:n], out[2*n:][:n]
	w1, w2 := w[0], w[1]
	for q, a := range x0 {
		sum, across := x1[q]+x2[q], scale(timesMinusI(x1[q]-x2[q]), sin)
		along := a - scale(sum, 0.5)
		y0[q] = a + sum
		y1[q] = (along + across) * w1
		y2[q] = (along - across) * w2
	}
}

func radix4(out, in, w []complex128, n, gap int) {
	x0, x1, x2, x3 := in[:n], in[gap:][:n], in[2*gap:][:n], in[3*gap:][:n]
	y0, y1, y2, y3 := out[:n], out[n:][:n], out[2*n:][:n], out[3*n:][:n]
	w = w[:3]
	for q, a := range x0 {
		a, b, c, d := butterfly4(a, x1[q], x2[q], x3[q])
		y0[q] = a
		y1[q] = b * w[0]
		y2[q] = c * w[1]
		y3[q] = d * w[2]
	}
}

// firstRadix4 is a whole stage in which each twiddle factor serves one butterfly.
func firstRadix4(out, in, twiddles []complex128) {
	n := len(in) / 4
	x0, x1, x2, x3 := in[:n], in[n:][:n], in[2*n:][:n], in[3*n:][:n]
	for p, a := range x0 {
		a, b, c, d := butterfly4(a, x1[p], x2[p], x3[p])
		y, w := (*[4]complex128)(out[4*p:4*p+4]), (*[3]complex128)(twiddles[3*p:3*p+3])
		y[0] = a
		y[1] = b * w[0]
		y[2] = c * w[1]
		y[3] = d * w[2]
	}
}

// lastRadix4 is a whole stage whose twiddle factors are all 1.
func lastRadix4(out, in []complex128) {
	n := len(in) / 4
	x0, x1, x2, x3 := in[:n], in[n:][:n], in[2*n:][:n], in[3*n:][:n]
	y0, y1, y2, y3 := out[:n], out[n:][:n], out[2*n:][:n], out[3*n:][:n]
	for q, a := range x0 {
		a, b, c, d := butterfly4(a, x1[q], x2[q], x3[q])
		y0[q], y1[q], y2[q], y3[q] = a, b, c, d
	}
}

func butterfly4(a, b, c, d complex128) (_, _, _, _ complex128) {
	a, b, c, d = a+c, b+d, a-c, timesMinusI(b-d)
	return a + b, c + d, a - b, c - d
}

func radix5(out, in, w []complex128, n, gap int) {
	const (
		cos1, sin1 = 0.30901699437494745, 0.9510565162951535 // of a fifth of a turn
		cos2, sin2 = -0.8090169943749475, 0.5877852522924731 // of two fifths
	)
	x0, x1, x2, x3, x4 := in[:n], in[gap:][:n], in[2*gap:][:n], in[3*gap:][:n], in[4*gap:][:n]
	y0, y1, y2, y3, y4 := out[:n], out[n:][:n], out[2*n:][:n], out[3*n:][:n], out[4*n:][:n]
	w = w[:4]
	for q, a := range x0 {
		s1, s2 := x1[q]+x4[q], x2[q]+x3[q]
		d1, d2 := timesMinusI(x1[q]-x4[q]), timesMinusI(x2[q]-x3[q])
		y0[q] = a + s1 + s2
		along, across := a+scale(s1, cos1)+scale(s2, cos2), scale(d1, sin1)+scale(d2, sin2)
		y1[q] = (along + across) * w[0]
		y4[q] = (along - across) * w[3]
		along, across = a+scale(s1, cos2)+scale(s2, cos1), scale(d1, sin2)-scale(d2, sin1)
		y2[q] = (along + across) * w[1]
		y3[q] = (along - across) * w[2]
	}
}
