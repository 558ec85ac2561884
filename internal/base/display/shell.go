package display

import (
	"regexp"
	"runtime"
	"slices"
	"strings"
)

var plainWord = regexp.MustCompile(`^[\w./:,@+=-]+$`)

// ShellWords returns words as a shell would read them back.
func ShellWords(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// CommandWords is ShellWords for a command that the user is to type: on Windows, into cmd.
func CommandWords(words ...string) string {
	if runtime.GOOS == "windows" {
		return cmdWords(words)
	}
	return ShellWords(words...)
}

var (
	plainInCmd = regexp.MustCompile(`^[\w./\\:@+=-]+$`)
	// A program takes the backslashes before a quote for escapes.
	beforeQuote = regexp.MustCompile(`(\\*)("|%|$)`)
)

// cmdWords puts a word in double quotes. Those do not keep cmd from
// expanding %NAME%, so a percent sign or a quote goes between them, escaped.
func cmdWords(words []string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if plainInCmd.MatchString(word) {
			continue
		}
		word = beforeQuote.ReplaceAllString(word, "$1$1$2")
		quoted[i] = `"` + strings.NewReplacer(`%`, `"^%"`, `"`, `"\^""`).Replace(word) + `"`
	}
	return strings.Join(quoted, " ")
}
