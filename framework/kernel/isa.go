// Package kernel matches predictions to one column of responses by sorting,
// for many points at once. It runs in float32 vector lanes where the processor
// allows, and in plain float64 elsewhere; either way its bounds allow for
// rounding.
package kernel

import (
	"fmt"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C ../../tools ./asmgen kernel ../framework/kernel

// Lanes is the number of points that one pass of a vector kernel serves.
const Lanes = 16

// ISA names a set of kernels.
type ISA string

// The kernel sets. AVX2 and AVX512 give identical bits.
const (
	Auto   ISA = "auto" // the fastest that this machine runs
	AVX512 ISA = "avx512"
	AVX2   ISA = "avx2"
	NEON   ISA = "neon"
	Go     ISA = "go" // plain float64
)

// Available lists the sets that this machine and build can run, fastest first.
func Available() []ISA {
	var sets []ISA
	for _, set := range []struct {
		ISA
		runs bool
	}{
		{AVX512, cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ},
		{AVX2, cpu.X86.HasAVX2 && cpu.X86.HasFMA},
		{NEON, true}, // Go needs it on every arm64
	} {
		if set.runs && routinesFor[set.ISA] != nil {
			sets = append(sets, set.ISA)
		}
	}
	return append(sets, Go)
}

// Resolve turns Auto, or the empty name, into a concrete set, and refuses a
// set that is not available.
func (isa ISA) Resolve() (ISA, error) {
	available := Available()
	for _, set := range available {
		if isa == set || isa == Auto || isa == "" {
			return set, nil
		}
	}
	return "", fmt.Errorf("kernel %q does not run on this machine or build, which has %v", isa, available)
}
