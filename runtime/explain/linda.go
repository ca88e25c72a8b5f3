package explain

import (
	"strings"

	"mvm/lang"
	"mvm/runtime/trace"
	"mvm/vm"
)

// lindaPhrase tells a Linda operation by its call, and leaves out the upkeep of the board.
// The compiler makes it an atomic block that is named by the call's text.
func (n Narrator) lindaPhrase(e trace.Event) (phrase string, isLinda bool) {
	isOfBoard := func(at lang.Span) bool { return at.File != nil && at.File.Name == "<linda>" }
	site := n.site(e.PC)
	switch {
	case e.Kind == vm.Passed && n.program().Code[e.PC].Op == vm.Atomic && strings.HasSuffix(site.Operand, ")"):
		return site.Operand, true
	case e.Kind == vm.Woke || e.Addr <= 0 || !isOfBoard(n.program().GlobalAt(e.Addr).Span):
		return "", false
	case e.Kind == vm.Blocked:
		return "finds no such note, and waits", true
	}
	return "", true
}
