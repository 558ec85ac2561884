//go:build (!amd64 && !arm64) || noasm

package dense

import "github.com/ccvmin/ccvmin/framework/kernel"

var routinesFor map[kernel.ISA]*routines
