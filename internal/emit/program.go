// Package emit builds bytecode. It is what every front end shares, and knows
// nothing of any language's names or syntax.
//
// A front end makes one Builder. It lays out shared variables with AddGlobal,
// and for each function takes a Func, emits into it and finishes it. Link then
// puts the finished functions into the program:
//
//	builder := emit.NewBuilder()
//	f := builder.NewFunc("main")
//	x := emit.InRegister(f.Allocate(1))
//	f.Emit(vm.Pid, x.Register, 0, 0)
//	sum := f.Arithmetic(f.Top, vm.Add, x, emit.Constant(1))
//	f.Emit(vm.Return, f.Register(sum), 0, 0)
//	f.Finish()
//	builder.Link()
//	builder.Program.Main = f.ID
//
// Registers are handed out like a stack: variables first, then the temporaries
// of the current statement. Jumps name labels, and calls name functions that
// may not exist yet; Link turns both into addresses.
//
// The machine trusts its code, and reads registers with no bounds check. So
// use only registers that Allocate gave.
//
// A program that passes a limit makes these methods call Fail, which panics.
// Do the work inside Attempt.
package emit

import (
	"mvm/lang"
	"mvm/vm"
)

// Builder is a program while it is being made.
type Builder struct {
	Log
	Program *vm.Program

	strings      map[string]int64
	unlinked     []*Func
	instructions int
	markedTops   int32
}

// NewBuilder starts a program that holds only what the machine itself needs.
func NewBuilder() *Builder {
	return &Builder{
		Program: &vm.Program{
			Code:    []vm.Instr{{Op: vm.End}},
			Sites:   []vm.Site{{}},
			Funcs:   []*vm.Func{{Name: "end", End: 1}},
			Memory:  []int64{0},
			Cells:   []vm.CellKind{vm.PlainCell},
			Strings: []string{""},
		},
		strings: map[string]int64{"": 0},
	}
}

// Intern gives the value that stands for a string. Equal strings get equal values.
func (b *Builder) Intern(text string) int64 {
	id, known := b.strings[text]
	if !known {
		id = int64(len(b.Program.Strings))
		b.strings[text] = id
		b.Program.Strings = append(b.Program.Strings, text)
	}
	return id
}

// AddGlobal adds a variable, all zero, to shared memory and returns its address.
func (b *Builder) AddGlobal(name string, t *vm.Type, at lang.Span) int32 {
	p := b.Program
	addr := int32(len(p.Memory))
	if int(addr-1+t.Size) > vm.MaxSharedCells {
		Fail(at, "with %s, shared memory is too large; the limit is %d cells", name, vm.MaxSharedCells)
	}
	p.Globals = append(p.Globals, vm.Global{Name: name, Type: t, Addr: addr, Span: at})
	p.Memory = append(p.Memory, make([]int64, t.Size)...)
	p.Cells = appendCellKinds(p.Cells, t, false)
	return addr
}

// appendCellKinds says how each cell of a type behaves. A guarded one lies inside a monitor.
func appendCellKinds(cells []vm.CellKind, t *vm.Type, guarded bool) []vm.CellKind {
	switch {
	case t.Kind == vm.ArrayType:
		start := len(cells)
		end := start + int(t.Size)
		cells = appendCellKinds(cells, t.Elem, guarded)
		for len(cells) < end { // doubling what is there
			count := min(len(cells)-start, end-len(cells))
			cells = append(cells, cells[start:start+count]...)
		}
	case len(t.Fields) > 0:
		for _, field := range t.Fields {
			cells = appendCellKinds(cells, field.Type, guarded || t.Kind == vm.MonitorType)
		}
	case guarded && t.Kind != vm.SemaphoreType:
		cells = append(cells, vm.GuardedCell)
	default:
		cells = append(cells, t.Cell)
	}
	return cells
}
