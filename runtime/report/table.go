package report

import (
	"fmt"
	"slices"
	"strings"

	"mvm/internal/words"
	"mvm/runtime/explain"
)

const (
	mostProcessColumns = 4
	narrowestColumn    = 24
)

// table adds the steps that led to a failure: with a column for each process if that fits, else a row for each step.
func (p *Printer) table(table *explain.Table) {
	numberWidth := len("step")
	for _, row := range table.Rows {
		numberWidth = max(numberWidth, len(row.Number))
	}
	width := p.width() - numberWidth - 4
	layout := sideBySide(table, width)
	if layout == nil {
		layout = rowPerStep(table, width)
	}
	addRow := func(style Style, number string, lines []string) {
		for _, line := range lines {
			p.Write(style, strings.TrimRight(fmt.Sprintf("  %*s  %s", numberWidth, number, line), " "))
			p.Line("")
			number = ""
		}
	}
	addRow(Bold, "step", layout.lines(layout.cells[0]))
	for i, row := range table.Rows {
		if row.Remark != "" {
			addRow(Faint, row.Number, []string{row.Remark})
		} else {
			addRow(Plain, row.Number, layout.lines(layout.cells[i+1]))
		}
	}
}

// layout is the cells of a table, the heading first, with the widths of its columns.
type layout struct {
	cells  [][]string
	widths []int
}

func (l *layout) measure() (total int) {
	l.widths = make([]int, len(l.cells[0]))
	for _, cells := range l.cells {
		for i, cell := range cells {
			l.widths[i] = max(l.widths[i], textWidth(cell))
		}
	}
	for _, width := range l.widths {
		total += width + 2
	}
	return total - 2
}

// lines breaks the cells that are wider than their columns.
func (l *layout) lines(cells []string) (lines []string) {
	indent := 0
	for i, cell := range cells {
		for n, part := range wrap(cell, l.widths[i]) {
			if n == len(lines) {
				lines = append(lines, "")
			}
			lines[n] = pad(lines[n], indent) + words.Either(n > 0, " ", "") + part
		}
		indent += l.widths[i] + 2
	}
	return lines
}

// sideBySide gives each process a column, and each variable too if there is room. It returns nil if they do not fit.
func sideBySide(table *explain.Table, width int) *layout {
	processes := len(table.Processes)
	if processes > mostProcessColumns {
		return nil
	}
	for _, variables := range []int{len(table.Variables), 0} {
		l := &layout{cells: [][]string{slices.Concat(table.Processes, table.Variables[:variables])}}
		for _, row := range table.Rows {
			var cells []string
			if row.Remark == "" {
				cells = append(make([]string, processes), row.Values[:variables]...)
				cells[row.Process] = words.Either(row.Line == "", "", row.Line+": ") + row.Text
			}
			l.cells = append(l.cells, cells)
		}
		// The variables' columns are worth a little wrapping, but no more.
		if l.squeeze(processes, width, narrowestColumn+8*min(variables, 1)) {
			return l
		}
	}
	return nil
}

// squeeze narrows the first columns, none below least, and reports whether the table then fits a width.
func (l *layout) squeeze(columns, width, least int) bool {
	for total := l.measure(); total > width; total-- {
		widest := slices.Index(l.widths, slices.Max(l.widths[:columns]))
		l.widths[widest]--
		if l.widths[widest] < max(least, textWidth(l.cells[0][widest]), l.longestCall(widest)) {
			return false
		}
	}
	return true
}

// longestCall is the width that keeps each of a column's calls beside its line number, since a call cannot be broken.
func (l *layout) longestCall(column int) (width int) {
	for _, cells := range l.cells {
		if cells == nil {
			continue
		}
		for word := range strings.FieldsSeq(cells[column]) {
			if strings.Contains(word, "(&") {
				width = max(width, textWidth(word)+len("99: "))
			}
		}
	}
	return width
}

func rowPerStep(table *explain.Table, width int) *layout {
	l := &layout{cells: [][]string{{"process", "line", "what it does"}}}
	for _, row := range table.Rows {
		var cells []string
		if row.Remark == "" {
			cells = []string{table.Processes[row.Process], row.Line, row.Text}
		}
		l.cells = append(l.cells, cells)
	}
	if excess := l.measure() - width; excess > 0 {
		l.widths[2] = max(l.widths[2]-excess-1, narrowestColumn)
	}
	return l
}
