package app

import (
	"slices"
	"testing"

	"example.org/wearbode/internal/expect"
	"example.org/wearbode/internal/page"
)

// A law's factor scales the life, so each place in a figure has a known value.
func TestFiguresPutEachLifeAtItsOwnValues(t *testing.T) {
	request := SweepRequest{Vary: []string{"law.factor=4,1,2", "law.a0=1e9,3e9,5e9,7e9"}}
	result := expect.Must(request.Run(&Job{Context: t.Context()}))
	unit, factors := result.Rows[4].LifeYears, []float64{1, 2, 4}
	figures := result.figures()
	heat, curves := figures[0].(page.Figure).Chart, figures[1].(page.Figure).Chart.Panels[0].Series[1:]
	if !slices.Equal(heat.X.Names, []string{"1", "2", "4"}) || curves[0].Name != "law.factor = 4" {
		t.Fatalf("the heat map has the columns %q, and the first curve is %q", heat.X.Names, curves[0].Name)
	}
	for i, factor := range factors {
		for j, a0 := range []float64{1, 3, 5, 7} {
			expect.Near(t, "a cell", heat.Panels[0].Heat.Z[i][j], unit*factor*a0, 1e-9)
			expect.Near(t, "a point", curves[(i+1)%3].Y[j], unit*factor*curves[(i+1)%3].X[j]/1e9, 1e-9)
		}
	}
}
