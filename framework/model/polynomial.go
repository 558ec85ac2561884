package model

import (
	"fmt"
	"math"
)

// MaxDegree is the highest degree of a Polynomial.
const MaxDegree = 20

// A Polynomial says that a design column is followed by its powers from 2 to Degree.
//
// Powers of values far from zero lose most of what tells them apart when they
// are rounded. So the solver works out its own from the first column, and its
// proof is about the exact powers. The coefficients are still those of x, x², …
type Polynomial struct {
	Column int `json:"column"` // its index in the design
	Degree int `json:"degree"`
}

// AddPolynomial appends to the design a column and its powers from 2 to degree,
// which are named NAME^2 and so on. The degree must be from 1 to MaxDegree.
func (p *Problem) AddPolynomial(x Column, degree int) {
	if degree != 1 {
		p.Polynomials = append(p.Polynomials, Polynomial{Column: len(p.Design), Degree: degree})
	}
	p.Design = append(p.Design, x)
	for k := 2; k <= min(degree, MaxDegree); k++ {
		power := Column{Values: make([]float64, len(x.Values))}
		if x.Name != "" {
			power.Name = fmt.Sprint(x.Name, "^", k)
		}
		for i, value := range x.Values {
			power.Values[i] = math.Pow(value, float64(k))
		}
		p.Design = append(p.Design, power)
	}
}
