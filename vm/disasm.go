package vm

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"mvm/internal/cabi"
)

// Disassemble writes one instruction as its mnemonic and its operands, in the program's own names.
func (p *Program) Disassemble(pc int32) (mnemonic, operands string) {
	in := &p.Code[pc]
	values := [...]int32{in.A, in.B, in.C, in.D}
	var parts []string
	for i, letter := range opTable[in.Op].operands {
		switch letter {
		case 'w', 'r', 'x':
			if values[i] != NoRegister {
				parts = append(parts, p.registerName(pc, values[i], letter == 'w'))
			}
		case 'i':
			parts = append(parts, strconv.Itoa(int(values[i])))
		case 'j':
			parts = append(parts, fmt.Sprintf("-> %d", in.C))
		case 'm':
			parts = append(parts, p.cellOperand(pc))
		case '*':
			parts = append(parts, p.irregularOperands(pc)...)
		}
	}
	return in.Op.String(), strings.Join(parts, ", ")
}

// registerName is the variable in a register, or r0, r1 and so on for a temporary.
func (p *Program) registerName(pc, register int32, written bool) string {
	for _, local := range p.FuncAt(pc).Locals {
		inScope := local.From <= pc && pc < local.To || written && local.From == pc+1
		if inScope && local.Register == register && local.Type.Size == 1 {
			return local.Name
		}
	}
	return fmt.Sprintf("r%d", register)
}

func (p *Program) cellOperand(pc int32) string {
	in, site := &p.Code[pc], &p.Sites[pc]
	if in.C == NoRegister {
		return p.CellAt(in.B).Name
	}
	if site.Role == ProtocolRole || in.Op == LoadField || in.Op == StoreField {
		return site.Operand
	}
	index := p.registerName(pc, in.C, false)
	if strings.Contains(site.Operand, index) {
		return site.Operand
	}
	return site.Operand + " @" + index
}

func (p *Program) irregularOperands(pc int32) []string {
	in := &p.Code[pc]
	span := func(first, count int32) []string {
		switch count {
		case 0:
			return nil
		case 1:
			return []string{p.registerName(pc, first, false)}
		}
		return []string{fmt.Sprintf("r%d..r%d", first, first+count-1)}
	}
	call := func(f *Func, first int32) string {
		return f.Name + "(" + strings.Join(span(first, f.paramCells()), "") + ")"
	}
	if in.Op >= cabi.FirstOp {
		return p.operandsOfC(pc, span)
	}
	switch in.Op {
	case Const:
		return []string{pick(p.Sites[pc].Operand != "", p.Sites[pc].Operand, strconv.FormatInt(int64(in.C)<<32|int64(uint32(in.B)), 10))}
	case Address:
		return []string{"&" + p.Sites[pc].Operand}
	case Zero, ReturnBlock:
		return span(in.A, in.B)
	case CriticalEnter:
		return append([][]string{AmongReaders: {"shared"}, WithinGroup: {"group"}}[in.C], span(in.A, in.B)...)
	case Call:
		return append(span(in.A, p.FuncAt(in.C).Result), call(p.FuncAt(in.C), in.A+1))
	case Spawn:
		return append(span(in.A, 1), pick(in.C&SpawnDaemon != 0, "daemon ", "")+call(p.Funcs[in.B], in.A))
	case Enlist:
		return []string{call(p.Funcs[in.B], in.A)}
	case Fail:
		return []string{p.Claims[in.B].Kind.String(), strconv.Quote(p.Claims[in.B].Text)}
	case CompareAndSwap, SwapCells:
		return span(in.A+1, 1)
	case Protocol:
		return []string{"(" + MonitorAction(in.A).String() + " " + p.Sites[pc].Operand + ")"}
	}
	var text strings.Builder
	for _, item := range p.Formats[in.B] {
		text.WriteString(item.Text + pick(item.Type != nil, cmp.Or(item.Conversion, "%"+string(item.Verb)), ""))
	}
	return append([]string{strconv.Quote(text.String())}, span(in.A, in.C)...)
}
