package shell

import (
	"slices"
	"testing"
)

func TestWindowsGetsDoubleQuotes(t *testing.T) {
	for word, want := range map[string]string{
		`labs\one.mon`:       `labs\one.mon`,
		`N=3`:                `N=3`,
		`My Labs\one.mon`:    `"My Labs\one.mon"`,
		`it's.mon`:           `"it's.mon"`,
		`a&b.mon`:            `"a&b.mon"`,
		`reader*3,writer`:    `"reader*3,writer"`,
		`C:\My Labs\`:        `"C:\My Labs\\"`,
		`NAME="x\" and more`: `"NAME=\"x\\\" and more"`,
		``:                   `""`,
	} {
		if got := quoteWindows(word); got != want {
			t.Errorf("%s is quoted as %s, want %s", word, got, want)
		}
	}
}

func TestPOSIXWordsComeBack(t *testing.T) {
	words := []string{"plain", "two words", "it's", `back\slash`, "", "$(x)", "\xff"}
	if got := SplitPOSIX(JoinPOSIX(words...)); !slices.Equal(got, words) {
		t.Errorf("got %q, want %q", got, words)
	}
}
