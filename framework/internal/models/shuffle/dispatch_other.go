//go:build (!amd64 && !arm64) || noasm

package shuffle

import "github.com/ccvmin/ccvmin/framework/kernel"

var routinesFor map[kernel.ISA]*routines
