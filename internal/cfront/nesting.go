package cfront

import (
	"fmt"
	"strings"
)

// cc's parser recurses, and Go cannot recover when its stack runs out. It can also go round for
// ever if its tokens break off, as they do at the preprocessor's limit or after one of its errors.
// So a program is first only preprocessed, into a gauge that measures how deep the parser would go.
const (
	// maxExpansion counts the tokens that the preprocessor handles.
	maxExpansion = 2_000_000

	// maxNesting bounds brackets inside brackets.
	maxNesting = 1000
	// maxChain bounds what nests without brackets, such as operators in one expression or else after else.
	maxChain = 5000
)

// depthGauge is given the preprocessor's output, a token at a time.
type depthGauge struct {
	// open has a count of links for each bracket that is open, and total is their sum with current.
	open           []int
	current, total int
	// statementEnded is set after a ; or a }, which ends a chain unless an else follows.
	statementEnded bool
	tooDeep        error
}

func (g *depthGauge) Write(token []byte) (int, error) {
	text := strings.TrimSpace(string(token))
	if text == "" {
		return len(token), nil
	}
	if g.statementEnded && text != "else" || text == "," {
		g.total, g.current = g.total-g.current, 0
	}
	g.statementEnded = text == ";" || text == "}"
	switch {
	case text == "(" || text == "[" || text == "{":
		g.open, g.current, g.total = append(g.open, g.current+1), 0, g.total+1
	case len(g.open) > 0 && (text == ")" || text == "]" || text == "}"):
		g.total -= g.current
		g.open, g.current = g.open[:len(g.open)-1], g.open[len(g.open)-1]
	case !isNameByte(text[0]) && text[0] != '"' || text == "sizeof" || text == "do":
		g.current, g.total = g.current+1, g.total+1
	}
	switch {
	case len(g.open) > maxNesting:
		g.tooDeep = fmt.Errorf("brackets are nested too deeply; the limit is %d", maxNesting)
	case g.total > maxChain:
		g.tooDeep = fmt.Errorf("an expression or a chain of else if is too long; the limit is about %d operators", maxChain)
	}
	return len(token), g.tooDeep
}
