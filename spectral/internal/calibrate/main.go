// Calibrate fits the constants of the α-norm to seeded synthetic loads, and prints them
// as package correction holds them. It then prints the accuracy on other seeds.
// It reads no measured profile, and takes a few minutes.
//
//	go run ./spectral/internal/calibrate
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"slices"

	"example.org/wearbode/spectral/internal/correction"
)

// Seeds from here on are not fitted to. The tests of package spectral use still others.
const firstHeldOutSeed = 500_000

func main() {
	loads := flag.Int("loads", 12000, "synthetic records to fit to; half as many are held out")
	spectra := flag.Int("spectra", 400, "Gaussian spectra to fit to; half as many are held out")
	flag.Parse()
	fitted, err := drawSamples(0, *loads, *spectra)
	if err != nil {
		log.Fatal(err)
	}
	c, err := fit(fitted)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", c)
	if c != correction.Fitted {
		fmt.Println("These differ from correction.Fitted.")
	}
	heldOut, err := drawSamples(firstHeldOutSeed, *loads/2, *spectra/2)
	if err != nil {
		log.Fatal(err)
	}
	report(heldOut, &c)
}

// report prints the estimate over rainflow, for groups of samples.
func report(s samples, c *correction.Constants) {
	var names []string
	ratios := map[string][]float64{}
	add := func(name string, ratio float64) {
		if ratios[name] == nil {
			names = append(names, name)
		}
		ratios[name] = append(ratios[name], ratio)
	}
	limited := 0
	for _, r := range s.records {
		add("record: "+r.family, r.Damage(c)/r.counted)
		if r.gaussian {
			continue
		}
		add("all loads", r.Damage(c)/r.counted)
		add("all loads, without the window bound", r.WithOnTime(c, r.Norm(c))/r.counted)
		if r.Limited(c) != r.Norm(c) {
			limited++
		}
	}
	for _, g := range s.spectra {
		add("PSD: "+g.law+", alpha-norm", g.damage(c)/g.counted)
		add("PSD: "+g.law+", single-moment", g.singleMoment/g.counted)
	}
	slices.Sort(names)
	fmt.Printf("\n%-42s %6s %12s %7s %6s %6s %6s %7s\n", "Held out", "count", "median error", "lowest", "5 %", "50 %", "95 %", "highest")
	for _, name := range names {
		r, n := slices.Sorted(slices.Values(ratios[name])), len(ratios[name])
		errors := make([]float64, n)
		for i, ratio := range r {
			errors[i] = math.Max(ratio, 1/ratio)
		}
		slices.Sort(errors)
		fmt.Printf("%-42s %6d %12.2f %7.2f %6.2f %6.2f %6.2f %7.2f\n", name, n, errors[n/2], r[0], r[n/20], r[n/2], r[n*19/20], r[n-1])
	}
	fmt.Printf("\nThe window bound limits the norm on %.0f %% of all loads.\n", 100*float64(limited)/float64(len(ratios["all loads"])))
}
