// Package look works out a C expression against a machine at rest, for the debugger. It changes nothing.
//
// The expression is read by the .mon parser, whose operators are C's. Its types come from
// the descriptions that the compiler leaves for naming cells, so it knows no casts and no sizeof.
package look

import (
	"errors"
	"fmt"
	"slices"

	"mvm/internal/cabi"
	"mvm/lang"
	"mvm/vm"
)

// Value is what an expression comes to. It has a Name if it is a variable or a part of one.
type Value struct {
	vm.Contents
	// within is the array or struct that it is a part of, and offset its first cell there.
	within *Value
	offset int32
	// IsLocal is set if the expression uses a variable of the thread.
	IsLocal bool
}

// scope gives names their meaning.
type scope struct {
	m *vm.Machine
	// thread is the one whose locals can be named, or nil.
	thread    *vm.Process
	usedLocal bool
}

// Evaluate works out an expression as a thread would see it, but for its store buffer. The thread may be nil.
func Evaluate(m *vm.Machine, thread *vm.Process, e lang.Expr) (*Value, error) {
	s := &scope{m: m, thread: thread}
	value, err := s.evaluate(e)
	if err != nil {
		return nil, err
	}
	value.IsLocal = s.usedLocal
	return value, nil
}

func (s *scope) evaluate(e lang.Expr) (*Value, error) {
	switch e := lang.Unparen(e).(type) {
	case *lang.Ident:
		return s.named(e.Name)
	case *lang.IntLiteral:
		return literal(e.Value), nil
	case *lang.Member:
		return s.member(e)
	case *lang.Index:
		return s.element(e)
	case *lang.Binary:
		return s.binary(e)
	case *lang.Unary:
		if e.Op == "*" {
			return s.dereference(e.Operand)
		}
		return s.unary(e)
	}
	return nil, unsupported(e)
}

func unsupported(e lang.Expr) error {
	return fmt.Errorf("%s is beyond the prompt, which reads variables with * -> . [ ] and arithmetic, and changes nothing",
		lang.Unparen(e).Span().Text())
}

func (s *scope) named(name string) (*Value, error) {
	if name == "NULL" {
		return scalar(cabi.Pointer, 0), nil
	}
	function := ""
	if s.thread != nil {
		frames := s.m.Frames(s.thread, vm.MaxCallDepth)
		// Thread-local variables belong to the outermost call.
		if own := slices.IndexFunc(frames, s.isUsers); own >= 0 {
			function = frames[own].Func.Name
			for _, frame := range []vm.Frame{frames[own], frames[len(frames)-1]} {
				if value, found, err := s.local(frame, name); found {
					s.usedLocal = true
					return value, err
				}
			}
		}
	}
	// A static local is called by its function's name too if its own is taken.
	for _, wanted := range []string{function + "." + name, name} {
		if value := s.static(wanted); value != nil {
			return value, nil
		}
	}
	return nil, fmt.Errorf("there is no variable %s here (constant numbers and unused variables are not kept)", name)
}

func (s *scope) isUsers(frame vm.Frame) bool {
	file := s.m.Program.Sites[frame.PC].Span.File
	return file != nil && !file.Library && !frame.Func.TopLevel
}

func (s *scope) local(frame vm.Frame, name string) (value *Value, found bool, err error) {
	for _, local := range slices.Backward(frame.Locals()) {
		cells := frame.Registers[local.Register:][:local.Type.Size]
		switch {
		case !s.isUsers(frame) && !local.Addressed:
		case local.Name == name:
			return &Value{Contents: vm.Contents{Part: vm.Part{Name: name, Type: local.Type}, Cells: cells}}, true, nil
		case local.Name == "&"+name: // it lives in the heap, where other threads can reach it
			whole, _, exists := s.m.Pointee(s.thread, cells[0])
			if !exists {
				return nil, true, errors.New(name + " does not exist yet")
			}
			return &Value{Contents: whole}, true, nil
		}
	}
	return nil, false, nil
}

func (s *scope) static(name string) *Value {
	for _, global := range s.m.Program.Globals {
		if file := global.Span.File; global.Name == name && file != nil && !file.Library {
			cells := make([]int64, global.Type.Size)
			for i := range global.Type.Size {
				cells[i] = s.m.Cell(global.Addr + i)
			}
			return &Value{Contents: vm.Contents{Part: vm.Part{Name: name, Type: global.Type, Addr: global.Addr}, Cells: cells}}
		}
	}
	for _, object := range s.m.Program.C.Objects {
		if object.Name == name && object.Constant != nil {
			return &Value{Contents: vm.Contents{Part: vm.Part{Name: name, Type: object.Type}, Cells: object.Constant}}
		}
	}
	return nil
}
