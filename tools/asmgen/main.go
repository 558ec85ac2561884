// Command asmgen writes ccvmin's vector kernels as Go assembly. Each kernel is
// described once and emitted for AVX2 and for AVX-512, with the same
// operations in the same order, so both give the same bits.
//
// Usage: asmgen matcher|smooth -out FILE.s -stubs FILE.go -pkg NAME
package main

import (
	"flag"
	"log"
	"os"
	"regexp"

	"github.com/mmcloughlin/avo/build"
)

// avo hands out Y16 to Y31 when it runs short, and those need AVX-512.
var highRegister = regexp.MustCompile(`\b[XY](1[6-9]|[23]\d)\b`)

func main() {
	sets := map[string]func(){"matcher": matcherKernels, "smooth": smoothKernels}
	if len(os.Args) < 2 || sets[os.Args[1]] == nil {
		log.Fatal("usage: asmgen matcher|smooth -out FILE.s -stubs FILE.go -pkg NAME")
	}
	build.ConstraintExpr("!noasm")
	sets[os.Args[1]]()
	if err := flag.CommandLine.Parse(os.Args[2:]); err != nil {
		log.Fatal(err)
	}
	build.Generate()
	for i, arg := range os.Args[:len(os.Args)-1] {
		if arg != "-out" {
			continue
		}
		text, err := os.ReadFile(os.Args[i+1])
		if err != nil {
			log.Fatal(err)
		}
		if name := highRegister.Find(text); name != nil {
			log.Fatalf("an AVX2 kernel needs more than 16 registers: it uses %s", name)
		}
		if err := os.WriteFile(os.Args[i+1], pinLayout(text), 0o666); err != nil {
			log.Fatal(err)
		}
	}
}
