package explain

import (
	"fmt"

	"mvm/runtime/trace"
	"mvm/vm"
)

// tryPhrase tells the events of a try_wait or timed_wait as the one operation that the source has.
// The compiler makes an atomic block of it, named after it, which reads the semaphore and then waits if it can.
func (n Narrator) tryPhrase(e trace.Event) (phrase string, isTry bool) {
	code := n.program().Code
	for pc := e.PC; pc > 0 && code[pc].Op != vm.AtomicEnd && n.site(pc).Func == n.site(e.PC).Func; pc-- {
		const longestTry = 5 // instructions
		name := n.site(pc).Operand
		switch {
		case e.PC-pc == longestTry:
			return "", false
		case code[pc].Op != vm.Atomic:
			continue
		case name == "":
			return "", false
		case e.Kind == vm.Took:
			return fmt.Sprintf("passes %s(%s)", name, n.cell(e.Addr)), true
		case e.Kind == vm.Read && e.New == 0:
			return fmt.Sprintf("%s(%s) finds no permit", name, n.cell(e.Addr)), true
		}
		return "", e.Kind == vm.Passed || e.Kind == vm.Read
	}
	return "", false
}
