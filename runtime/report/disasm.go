package report

import (
	"fmt"
	"strings"

	"mvm/internal/words"
	"mvm/lang"
	"mvm/runtime/explain"
	"mvm/vm"
)

// Disassembly adds the bytecode of the functions that wanted accepts, under the source lines that it came from.
func (p *Printer) Disassembly(program *vm.Program, wanted func(*vm.Func) bool) (found bool) {
	n := explain.Narrator{Machine: vm.New(program, vm.Modes{})}
	for _, f := range program.Funcs[1:] {
		if !wanted(f) {
			continue
		}
		if found {
			p.Line("")
		}
		found = true
		p.Write(Bold, n.Heading(f))
		p.Line("")
		var shown lang.Span
		for pc := f.Entry; pc < f.End; pc++ {
			if at := program.Sites[pc].Span; at.End > 0 && (at.File != shown.File || at.Line() != shown.Line()) {
				shown = at
				text := strings.TrimSpace(expandTabs(words.Shorten(at.File.LineText(at.Line()), 400)))
				p.Write(Faint, fmt.Sprintf("  %4s | %s", words.Line(at, program.Files[0]), words.Shorten(text, 120)))
				p.Line("")
			}
			p.Line("%s", instruction(program, pc))
		}
	}
	return found
}

func instruction(program *vm.Program, pc int32) string {
	mnemonic, operands := program.Disassemble(pc)
	return fmt.Sprintf("    %8d  %-16s %s", pc, mnemonic, operands)
}

// Layout adds the shared variables with their addresses and first values.
func (p *Printer) Layout(program *vm.Program) {
	var rows [][]string
	for _, global := range program.Globals {
		if global.Span.File != nil {
			first := global.Name + " = " + program.ShowAll(global.Type, program.Memory[global.Addr:], 8)
			rows = append(rows, []string{fmt.Sprintf("@%d", global.Addr), global.Type.String(), first})
		}
	}
	if len(rows) > 0 {
		p.Write(Bold, "shared memory:")
		p.Line("")
		p.Columns("  ", rows)
		p.Line("")
	}
}
