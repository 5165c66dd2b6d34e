package transfer

import "fmt"

// MaxOrder is the most states that a plant, a controller or a filter may have. The work on a system grows
// with the cube of its order, and takes seconds at this one.
//
// The limit holds for each system as it is given: to [FromPolynomials], to [ZPK.System], in a [Loop] and in a file.
// Systems that are joined may have more states, so [System.Check] does not apply it.
const MaxOrder = 500

// CheckOrder returns an error if a system has more than [MaxOrder] states.
func (s System) CheckOrder() error { return checkOrder(s.Order()) }

func checkOrder(order int) error {
	if order > MaxOrder {
		return fmt.Errorf("the system has %d states, and the limit is %d; reduce its order first, "+
			"such as with balred in MATLAB or python-control", order, MaxOrder)
	}
	return nil
}
