//go:build (!amd64 && !arm64) || noasm

package extremes

import "github.com/ccvmin/ccvmin/framework/kernel"

var routinesFor map[kernel.ISA]*routines
