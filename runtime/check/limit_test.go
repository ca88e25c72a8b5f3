package check_test

import (
	"context"
	"testing"

	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/check"
)

// Until the search comes back to it, the idler's cycle has no edge that leads out.
func TestASearchThatIsCutShortInventsNoEnding(t *testing.T) {
	program, problems := compiler.Compile(lang.NewFile("t.mon", `
		int x;
		void idler() { while (true) yield(); }
		void counter() { while (x >= 0) x++; }
		void main() { if (random(2) == 0) spawn idler(); counter(); }`), compiler.Options{})
	if program == nil {
		t.Fatal(problems)
	}
	for _, most := range []int64{5, 50, 500} {
		result := check.Search(context.Background(), program, check.Options{All: true, MaxStates: most})
		if failures := result.Failures(); len(failures) > 0 || result.Limit != check.StateLimit {
			t.Errorf("within %d states: the limit is %d, and the failures %v", most, result.Limit, failures)
		}
	}
}
