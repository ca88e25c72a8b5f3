package lang

import (
	"os"
	"regexp"
	"testing"
)

// A new keyword must be taught to VS Code too. The grammar's own tests say how each is coloured.
func TestEditorGrammarNamesEveryKeyword(t *testing.T) {
	grammar, err := os.ReadFile("../editors/vscode/syntaxes/mon.tmLanguage.json")
	if err != nil {
		t.Fatal(err)
	}
	for _, word := range Keywords() {
		inPattern := regexp.MustCompile(`"match": ".*(\\b|[(|])` + word + `[()|\\]`)
		if !inPattern.Match(grammar) {
			t.Errorf("no pattern of the grammar names %q", word)
		}
	}
}
