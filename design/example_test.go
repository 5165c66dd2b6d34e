package design_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"example.org/wearbode/design"
	"example.org/wearbode/model"
	"example.org/wearbode/study"
)

func ExampleShape() {
	example, err := study.Load("") // the built-in SiC module, with its PI loop
	if err != nil {
		log.Fatal(err)
	}
	system, _, err := example.System()
	if err != nil {
		log.Fatal(err)
	}
	current := make(model.Samples, 300)
	for k := range current {
		current[k] = 120 + 80*math.Sin(2*math.Pi*float64(k)/60)
	}
	missions := []model.Mission{{Step: 1, Current: current}}

	r, err := design.Shape(context.Background(), system, missions, design.Options{Error: 0.1, Order: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a filter of order %d gives %.1f times the life at an error of %.2f\n", r.System.Loop.Prefilter.Order(), r.LifeGain, r.Error)
	fmt.Printf("a slower PI gives %.1f\n", r.Baselines.SlowerPI.LifeGain)
	// Output:
	// a filter of order 2 gives 1.7 times the life at an error of 0.10
	// a slower PI gives 1.1
}
