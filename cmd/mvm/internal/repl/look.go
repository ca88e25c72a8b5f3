package repl

import (
	"errors"
	"fmt"
	"strings"

	"mvm/internal/look"
	"mvm/lang"
	"mvm/vm"
)

// inspect shows the value of an expression in a C program, to which no code can be added.
func (s *Session) inspect(text string) {
	const shownElements = 32
	value, err := s.lookAt(text)
	if err != nil {
		s.complain("Cannot show that: %v.", err)
		return
	}
	shown := s.machine().ShowAll(value.Type, value.Cells, shownElements)
	if value.Addr > 0 {
		shown = s.narrator().Show(value.Part)
	}
	if value.IsLocal {
		shown += "  (in " + s.now().Cast.NameOf(s.currentThread().ID) + ")"
	}
	s.say("%s", shown)
}

func (s *Session) lookAt(text string) (*look.Value, error) {
	// The brackets keep a product, as in a * b, from being read as a declaration.
	tree, _ := lang.Parse(lang.NewFile("prompt", fmt.Sprintf("(%s\n);", strings.TrimRight(text, "; \t\n"))))
	if tree != nil && len(tree.Stmts) == 1 {
		if stmt, ok := tree.Stmts[0].(*lang.ExprStmt); ok && len(stmt.Exprs) == 1 {
			return look.Evaluate(s.machine(), s.currentThread(), stmt.Exprs[0])
		}
	}
	return nil, errors.New("it is not an expression such as q->size or buffer[in], and code cannot be added to C")
}

// currentThread is the one whose locals an expression can name: that which :vars last showed,
// if there has been no step since, and otherwise that which moved last. It is nil if that has ended.
func (s *Session) currentThread() *vm.Process {
	id := int32(0)
	if e := s.now(); s.shown.at == e.Number() && s.shown.epoch == e {
		id = s.shown.process
	} else if e.Position() > 0 {
		id = e.Latest().Move.Process()
	}
	if all := s.machine().Processes(); int(id) < len(all) && all[id].Alive() {
		return all[id]
	}
	return nil
}

// shownProcess says whose variables :vars showed, and after which step.
type shownProcess struct {
	epoch   *epoch
	at      int64
	process int32
}
