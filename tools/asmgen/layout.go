package main

import "regexp"

var (
	functionStart = regexp.MustCompile(`(?m)^TEXT .*\n`)
	wideLoad      = regexp.MustCompile(`(?m)^\tVMOVUPS( +c[0-9a-f]{8}<>\+0\(SB\), Z)`)
	wideOperand   = regexp.MustCompile(`(?m)^\t(V\w+)( +c[0-9a-f]{8}<>\+0\(SB\), Z\d+, Z)`)
)

// pinLayout makes the kernels' speed independent of where the linker puts them.
// The linker aligns to half a cache line only, so any change to the program could
// cost a tenth of the speed. Each function starts a line, for which avo has no
// directive, and AVX-512 code broadcasts a constant, since a whole row might
// straddle two lines.
func pinLayout(assembly []byte) []byte {
	assembly = functionStart.ReplaceAll(assembly, []byte("${0}\tPCALIGN $$64\n"))
	assembly = wideLoad.ReplaceAll(assembly, []byte("\tVBROADCASTSS${1}"))
	return wideOperand.ReplaceAll(assembly, []byte("\t${1}.BCST${2}"))
}
