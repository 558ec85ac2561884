package page

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/ccvmin/ccvmin/internal/base/display"
)

// escapeTeX writes any text in ASCII, for LaTeX without a package.
func escapeTeX(text string) string {
	var out strings.Builder
	for _, r := range norm.NFC.String(display.Plain(text)) {
		out.WriteString(spellTeX(r))
	}
	return out.String()
}

var texSymbols = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'"': `\texttt{"}`, '`': `\textasciigrave{}`, '[': "{[}", ']': "{]}", '*': "{*}", '-': "{-}",
	'–': "{--}", '—': "{---}", '‘': "{`}", '’': "{'}", '“': "{``}", '”': "{''}", '…': `\dots{}`,
	'†': `\dag{}`, '‡': `\ddag{}`, '§': `\S{}`,
	'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`,
	'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,
}

var texMath = map[rune]string{
	'≥': `\geq`, '≤': `\leq`, '≠': `\neq`, '≈': `\approx`, '×': `\times`, '·': `\cdot`, '±': `\pm`, '−': "-",
	'√': `\surd`, '∞': `\infty`, '→': `\to`, '‖': `\|`, 'ℓ': `\ell`, 'µ': `\mu`, '°': `{}^\circ`,
	'¹': "{}^1", '²': "{}^2", '³': "{}^3", '₀': "{}_0", '₁': "{}_1", '₂': "{}_2",
}

// These follow Unicode's order, from α and from Α.
var (
	smallGreek = strings.Fields(`\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu
		\nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega`)
	capitalGreek = strings.Fields(`A B \Gamma \Delta E Z H \Theta I K \Lambda M
		N \Xi O \Pi P \Sigma \Sigma T \Upsilon \Phi X \Psi \Omega`)
)

// texAccents are by combining character.
var texAccents = map[rune]string{
	'\u0300': "`", '\u0301': "'", '\u0302': "^", '\u0303': "~", '\u0304': "=", '\u0306': "u", '\u0307': ".",
	'\u0308': `"`, '\u030a': "r", '\u030b': "H", '\u030c': "v", '\u0323': "d", '\u0327': "c",
}

// spellTeX writes the code point of a character that LaTeX's own fonts lack.
func spellTeX(r rune) string {
	parts := []rune(norm.NFD.String(string(r)))
	switch {
	case texSymbols[r] != "":
		return texSymbols[r]
	case r <= unicode.MaxASCII:
		return string(r)
	case unicode.IsSpace(r):
		return " "
	case texMath[r] != "":
		return "$" + texMath[r] + "$"
	case 'α' <= r && r <= 'ω':
		return "$" + smallGreek[r-'α'] + "$"
	case 'Α' <= r && r <= 'Ω':
		return "$" + capitalGreek[r-'Α'] + "$"
	case len(parts) == 2 && parts[0] <= unicode.MaxASCII && unicode.IsLetter(parts[0]) && texAccents[parts[1]] != "":
		return fmt.Sprintf(`\%s{%c}`, texAccents[parts[1]], parts[0])
	}
	return fmt.Sprintf("{[}%U{]}", r)
}
