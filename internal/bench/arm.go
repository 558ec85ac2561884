//go:build unix

package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/build"
)

const emulator = "qemu-aarch64"

// arm counts the instructions of the NEON kernels and of plain Go. An emulator's times would mean nothing.
func (b *bench) arm() {
	const items = 64 // as in the program
	if _, err := exec.LookPath(emulator); err != nil {
		fmt.Println("skipped:", emulator, "is not installed")
		return
	}
	program := filepath.Join(b.scratch, "kernels")
	compile := exec.Command("go", "build", "-o", program, build.Module+"/internal/bench/kernels")
	compile.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64")
	tool(compile)
	for _, work := range []string{"sort", "smooth"} {
		perItem := func(isa string) float64 {
			once, twice := instructions(program, work, isa, "1"), instructions(program, work, isa, "2")
			return float64(twice-once) / items // which leaves out the set-up
		}
		neon, plain := perItem("neon"), perItem("go")
		fmt.Printf("%s: %.0f instructions with NEON and %.0f in plain Go, %.1f times as many\n",
			work, neon, plain, plain/neon)
	}
}

// instructions reads the emulator's log. That lists a block's instructions before
// it first runs, and has a line with the block's place in memory for each time that it does.
func instructions(program string, args ...string) (count int) {
	cmd := exec.Command(emulator, append([]string{"-d", "in_asm,exec,nochain", program}, args...)...)
	cmd.Env = append(os.Environ(), "GOGC=off", "GOMAXPROCS=1", "GODEBUG=asyncpreemptoff=1") // for a quiet runtime
	lines := bufio.NewScanner(must(cmd.StderrPipe()))
	check(cmd.Start())
	sizes, listed := map[string]int{}, 0
	for lines.Scan() {
		line := lines.Text()
		if strings.HasPrefix(line, "0x") {
			listed++
		}
		words := strings.SplitN(line, " ", 4)
		if words[0] != "Trace" {
			continue
		}
		thread, block := words[1], words[2]
		if _, known := sizes[block]; !known {
			sizes[block], listed = listed, 0
		}
		if thread == "0:" {
			count += sizes[block]
		}
	}
	check(cmd.Wait())
	return count
}
