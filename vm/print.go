package vm

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf8"

	"mvm/internal/cabi"
)

// Format is the compiled form of a print or printf.
type Format []FormatItem

// FormatItem is literal Text, followed by a value if Type is set.
type FormatItem struct {
	Text string
	Type *Type
	// Verb is one of printf's d, u, x, X, o, c and s, v for the way
	// print shows the type, or q for the way the source writes it.
	Verb                  byte
	Width                 int
	Left, Zeros, WithSign bool
	// WithBase puts 0x before a hexadecimal number and 0 before an octal one.
	WithBase bool
	// Conversion is one of C's, such as "%-8.3f". If it is set, it decides how the value is written.
	Conversion string
}

func (m *Machine) print(p *Process, in *Instr) {
	m.Last.Effect = true
	if !m.KeepOutput && !m.Tracing {
		return
	}
	start := len(m.Out)
	args := p.registers(in.A, in.C)
	for i := range m.Program.Formats[in.B] {
		item := &m.Program.Formats[in.B][i]
		m.Out = append(m.Out, item.Text...)
		if item.Type == nil {
			continue
		}
		cells := args[:item.Type.Size]
		if strings.HasSuffix(item.Conversion, "p") {
			cells = []int64{shownAddress(p, cells[0])}
		}
		m.Out, args = m.Program.appendPadded(m.Out, item, cells), args[item.Type.Size:]
	}
	m.printed(p, start)
}

// shownAddress gives each thread a stack of its own to see. Inside the machine, private variables need no such thing.
func shownAddress(p *Process, pointer int64) int64 {
	const threadShift = 44
	return pointer + pick(cabi.SpaceOf(pointer) == cabi.PrivateSpace, int64(p.ID)<<threadShift, 0)
}

// printed accounts for what has been added to Out since start.
func (m *Machine) printed(p *Process, start int) {
	if m.Tracing && len(m.Last.Events) < maxEvents {
		m.record(p, Event{Kind: Printed, Text: string(m.Out[start:])})
	}
	if len(m.Out) > MaxOutputBytes {
		m.OutputLost = true
	}
	if !m.KeepOutput || m.OutputLost {
		m.Out = m.Out[:start]
	}
}

func (p *Program) appendPadded(out []byte, item *FormatItem, cells []int64) []byte {
	if item.Conversion != "" {
		return appendConverted(out, item, cells[0])
	}
	start := len(out)
	out = p.appendValue(out, item, cells)
	if item.Width == 0 {
		return out
	}
	missing := item.Width - utf8.RuneCount(out[start:])
	if missing <= 0 {
		return out
	}
	pad := " "
	if item.Left {
		start = len(out)
	} else if item.Zeros && item.Verb != 's' && item.Verb != 'c' {
		pad = "0"
		if out[start] == '-' || out[start] == '+' {
			start++
		} else if item.WithBase && len(out) > start+1 && (out[start+1] == 'x' || out[start+1] == 'X') {
			start += len("0x")
		}
	}
	return append(out[:start], append(bytes.Repeat([]byte(pad), missing), out[start:]...)...)
}

func (p *Program) appendValue(out []byte, item *FormatItem, cells []int64) []byte {
	t := item.Type
	if item.WithBase && cells[0] != 0 {
		out = append(out, map[byte]string{'o': "0", 'x': "0x", 'X': "0X"}[item.Verb]...)
	}
	switch {
	case item.Verb == 'd', item.Verb == 'v' && (t.Kind == IntType || t.Kind == EnumType):
		if item.WithSign && cells[0] >= 0 {
			out = append(out, '+')
		}
		return strconv.AppendInt(out, cells[0], 10)
	case item.Verb == 'q':
	case item.Verb == 'u':
		return strconv.AppendUint(out, uint64(cells[0]), 10)
	case item.Verb == 'x':
		return strconv.AppendUint(out, uint64(cells[0]), 16)
	case item.Verb == 'X':
		return append(out, bytes.ToUpper(strconv.AppendUint(nil, uint64(cells[0]), 16))...)
	case item.Verb == 'o':
		return strconv.AppendUint(out, uint64(cells[0]), 8)
	case item.Verb == 'c', t.Kind == CharType:
		return append(out, byte(cells[0]))
	case t.Kind == StringType && item.Verb == 's':
		text, _, _ := strings.Cut(p.text(cells[0]), "\x00")
		return append(out, text...)
	case t.Kind == StringType:
		return append(out, p.text(cells[0])...)
	case t.Kind == ArrayType && t.Elem.Kind == CharType:
		return appendChars(out, cells)
	}
	return append(out, p.ShowAll(t, cells, t.Size)...)
}
