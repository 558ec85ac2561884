package display

import "testing"

func TestWidthCountsATerminalsColumns(t *testing.T) {
	for text, want := range map[string]int{
		"R²": 2, "東京": 4, "ｘ": 2, "e\u0301": 1, "\u1112\u1161\u11ab": 2, "👩\u200d💻": 2, "👍🏽": 2, "☺\ufe0f": 2, "": 0,
	} {
		if got := Width(text); got != want {
			t.Errorf("%q: got %d, want %d", text, got, want)
		}
	}
	if got := Cut("a東京", 4); got != "a東" {
		t.Errorf("cut to %q", got)
	}
}

func TestWideCharactersLineUp(t *testing.T) {
	got := Table([][]string{{"name", "価格"}, {"東京都", "1"}, {"e\u0301", "22"}}, 1)
	if want := "name    価格\n東京都     1\ne\u0301         22\n"; got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestOnlyWhatCouldBeAFormulaIsMarkedAsText(t *testing.T) {
	for _, text := range []string{"", "a=b", "-", "-0,5", "+1 234,5", "-1.5e-3", "-5%", "-Inf"} {
		if got := CSVText(text); got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
	for _, text := range []string{"=1", "-1+2", "+A1", "@x", "\t=1", "-1,cmd|' /C calc'!A0", "-1\n=2"} {
		if got := CSVText(text); got != "'"+text {
			t.Errorf("%q became %q", text, got)
		}
	}
}

func TestWordsAreQuotedForCmd(t *testing.T) {
	for word, want := range map[string]string{
		`C:\runs\a.ckpt`:        `C:\runs\a.ckpt`,
		`C:\my runs\l'été.ckpt`: `"C:\my runs\l'été.ckpt"`,
		`R&D\`:                  `"R&D\\"`,
		`a\%PATH%`:              `"a\\"^%"PATH"^%""`,
		`5" disk`:               `"5"\^"" disk"`,
	} {
		if got := cmdWords([]string{word}); got != want {
			t.Errorf("%s gives %s, want %s", word, got, want)
		}
	}
}
