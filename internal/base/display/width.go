package display

import (
	"sort"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Width returns the number of a terminal's columns that a text takes.
func Width(text string) int {
	const (
		joiner     = '\u200d' // makes one picture of two
		asPicture  = '\ufe0f' // widens the symbol before it
		skinTones  = "🏻🏼🏽🏾🏿"
		firstVowel = '\u1160' // decomposed Hangul: these and the final consonants join the initial one
		lastFinal  = '\u11ff'
	)
	total, last := 0, 0 // last is the width of the last character that has any
	previous := rune(0)
	for _, r := range text {
		kind := width.LookupRune(r).Kind()
		switch {
		case r == asPicture && last == 1:
			total, last = total+1, 2
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf), firstVowel <= r && r <= lastFinal:
		case last == 2 && (previous == joiner || strings.ContainsRune(skinTones, r)):
		case kind == width.EastAsianWide, kind == width.EastAsianFullwidth:
			total, last = total+2, 2
		default:
			total, last = total+1, 1
		}
		previous = r
	}
	return total
}

// Cut shortens a text to a width.
func Cut(text string, most int) string {
	runes := []rune(text)
	tooLong := sort.Search(len(runes), func(i int) bool { return Width(string(runes[:i+1])) > most })
	return string(runes[:tooLong])
}

// Padding returns the spaces that bring a text to a width.
func Padding(text string, to int) string { return strings.Repeat(" ", max(0, to-Width(text))) }
