//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

func vectorSets() []ISA {
	var sets []ISA
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		sets = append(sets, AVX512)
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, AVX2)
	}
	return sets
}

var routinesFor = map[ISA]*routines{
	AVX2:   {multiplyAVX2, sortAVX2, distanceAVX2, tagAVX2, scatter, pairRoundAVX2},
	AVX512: {multiplyAVX512, sortAVX512, distanceAVX512, tagAVX512, scatter, pairRoundAVX512},
}
