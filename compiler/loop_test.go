package compiler

import (
	"testing"

	"mvm/lang"
	"mvm/vm"
)

func TestWhichLoopsCountAsWaiting(t *testing.T) {
	for loop, want := range map[string]string{
		"while (busy);":                                   "bottom",
		"do { } while (busy);":                            "bottom",
		"for (; busy; yield());":                          "bottom",
		"for (k = 0; busy; k++);":                         "bottom",
		"for (k = 0; k != 1; k = (k + 2) % 4);":           "bottom",
		"for (k = 0; k < 2; k++) if (busy) k--;":          "bottom",
		"for (k = 0; k < 2; k++) reset(&k);":              "bottom",
		"for (k = 0; k < 2; k++);":                        "",
		"for (k = 2; k > 0 && busy; k = k - 1);":          "",
		"for (k = 0; k < 2; k++) { critical { } }":        "",
		"while (true) { if (busy) continue; remainder; }": "top",
	} {
		source := "bool busy; void reset(int *p) { *p = 0; } void main() { int k; remainder; " + loop + " }"
		program, problems := Compile(lang.NewFile("t.mon", source), Options{})
		if program == nil {
			t.Fatal(problems)
		}
		got := ""
		for _, in := range program.Code {
			if in.Op == vm.WentRound {
				got += [...]string{"bottom", "top"}[in.A]
			}
		}
		if got != want {
			t.Errorf("%s: marked %q, want %q", loop, got, want)
		}
	}
}
