//go:build !noasm

package smooth

import "github.com/ccvmin/ccvmin/framework/kernel"

var routinesFor = map[kernel.ISA]*routines{
	kernel.AVX2:   {multiplyAVX2, multiplyAddAVX2, wavesAVX2, momentsAVX2, curvatureAVX2, runAVX2},
	kernel.AVX512: {multiplyAVX512, multiplyAddAVX512, wavesAVX512, momentsAVX512, curvatureAVX512, runAVX512},
}
