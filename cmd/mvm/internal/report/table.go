package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"mvm/runtime/trace"
	"mvm/vm"
)

const (
	mostRows            = 40
	mostProcessColumns  = 4
	mostVariableColumns = 3
	narrowestColumn     = 24
)

// row is a step of the table, or a remark that stands for several.
type row struct {
	moment *trace.Moment
	number string
	remark string
}

// relevant marks the steps that the failure depends on: those of the processes
// involved, and whatever changed a cell that a relevant step used later.
func (f *Finding) relevant() []bool {
	moments, failure := f.Replay.Moments, f.Replay.Failure
	involved := map[trace.Actor]bool{f.Cast.Actor(failure.Process): true}
	if f.Kind == vm.MutualExclusion || f.Kind == vm.Race {
		involved[f.Cast.Actor(failure.Other)] = true
	}
	for _, p := range f.Machine.Processes() {
		if p.Alive() && f.Kind >= vm.Deadlock && f.Kind != vm.Race {
			involved[f.Cast.Actor(p.ID)] = true
		}
	}
	used, keep := map[int32]bool{}, make([]bool, len(moments))
	for i, moment := range slices.Backward(moments) {
		keep[i] = involved[moment.Actor] || f.cited[moment.Number] || i == len(moments)-1 || f.Kind.NeedsLoop()
		for _, e := range moment.Events {
			writes := changes(e) || e.Kind == vm.Flushed || e.Kind == vm.Took || e.Kind == vm.Signalled
			keep[i] = keep[i] || writes && (used[e.Addr] || f.Kind == vm.Invariant || f.Kind == vm.Livelock)
		}
		if keep[i] {
			involved[moment.Actor] = true
			for _, e := range moment.Events {
				used[e.Addr] = true
			}
		}
	}
	return keep
}

func onlyStarts(moment *trace.Moment) bool {
	return len(moment.Events) > 0 && moment.Events[0].Kind == vm.Started
}

// thin keeps a long table short: first the middle of each long turn goes, then all but the end.
func (f *Finding) thin(keep []bool) {
	moments := f.Replay.Moments
	count := func() (n int) {
		for _, kept := range keep {
			if kept {
				n++
			}
		}
		return n
	}
	const edge = 3
	if count() > mostRows {
		for i := edge; i+edge < len(moments); i++ {
			inLongTurn := !slices.ContainsFunc(moments[i-edge:i+edge+1], func(m trace.Moment) bool { return m.Actor != moments[i].Actor })
			keep[i] = keep[i] && (!inLongTurn || f.cited[moments[i].Number])
		}
	}
	most := mostRows
	if f.Kind.NeedsLoop() {
		most *= 3
	}
	for i, excess := 0, count()-most; excess > 0 && i < len(keep); i++ {
		if keep[i] && !f.cited[moments[i].Number] {
			keep[i] = false
			excess--
		}
	}
}

func (f *Finding) rows() (rows []row) {
	moments, keep := f.Replay.Moments, f.relevant()
	// Folding one step of a process that is shown anyway saves nothing.
	for i := 1; i+1 < len(keep); i++ {
		keep[i] = keep[i] || keep[i-1] && keep[i+1] && moments[i].Actor == moments[i-1].Actor
	}
	f.thin(keep)
	loopStart := int64(0)
	if f.Replay.Loop != nil {
		loopStart = f.Replay.Loop.First
	}
	if len(moments) > 0 && moments[0].Number > 1 {
		rows = append(rows, row{remark: "… " + Count(moments[0].Number-1, "earlier step")})
	}
	for i := 0; i < len(moments); {
		first := &moments[i]
		if first.Number == loopStart {
			rows = append(rows, row{remark: "---- from here the steps repeat for ever ----"})
		}
		starts := onlyStarts(first) && i < len(moments)-1 && (keep[i] || i == 0)
		end := i + 1
		for ; end < len(moments)-1 && moments[end].Number != loopStart; end++ {
			next := &moments[end]
			if starts && (!onlyStarts(next) || next.Actor != first.Actor) || !starts && (keep[i] || keep[end]) {
				break
			}
		}
		switch {
		case starts:
			rows = append(rows, f.startsRow(moments[i:end]))
		case keep[i]:
			rows = append(rows, row{moment: first, number: strconv.FormatInt(first.Number, 10)})
		default:
			rows = append(rows, f.foldedRow(moments[i:end]))
		}
		i = end
	}
	return rows
}

func (f *Finding) startsRow(moments []trace.Moment) row {
	var names []string
	for _, moment := range moments {
		for _, e := range moment.Events {
			if e.Kind == vm.Started {
				names = append(names, f.Cast.Name(e.To))
			}
		}
	}
	number := strconv.FormatInt(moments[0].Number, 10)
	if len(moments) > 1 {
		number += fmt.Sprintf("-%d", moments[len(moments)-1].Number)
	}
	return row{number: number, remark: f.Cast.Name(moments[0].Actor) + " starts " + list(names)}
}

func (f *Finding) foldedRow(moments []trace.Moment) row {
	var names []string
	seen := map[trace.Actor]bool{}
	for _, moment := range moments {
		if !seen[moment.Actor] {
			seen[moment.Actor], names = true, append(names, f.Cast.Name(moment.Actor))
		}
	}
	return row{remark: "… " + Count(int64(len(moments)), "step") + " of " + list(names)}
}

// variableColumns picks the cells that the table follows, if few enough of them change in it.
func (f *Finding) variableColumns(rows []row) (cells []int32) {
	for _, r := range rows {
		if r.moment == nil {
			continue
		}
		for _, e := range r.moment.Events {
			counts := changes(e) || (e.Kind == vm.Took || e.Kind == vm.Signalled) && e.Old != e.New
			if counts && f.site(e.PC).Role != vm.ProtocolRole && !slices.Contains(cells, e.Addr) {
				cells = append(cells, e.Addr)
			}
		}
		if len(cells) > mostVariableColumns {
			return nil
		}
	}
	slices.Sort(cells)
	return cells
}

// variableValue is a cell's value after a step, if the step touched it in memory.
func (f *Finding) variableValue(moment *trace.Moment, addr int32, isFirst bool) (text string) {
	for _, e := range moment.Events {
		switch {
		case e.Addr != addr || e.Kind == vm.Buffered || e.Kind == vm.Blocked || e.Kind >= vm.Woke:
		case e.Kind != vm.Read:
			text = f.value(addr, e.New)
		case isFirst && text == "":
			text = f.value(addr, e.Old)
		}
	}
	return text
}

// table adds the steps that led to a failure, and reports whether there were any worth showing.
func (p *Printer) table(f *Finding) bool {
	rows := f.rows()
	var actors []trace.Actor
	numberWidth := len("step")
	for _, r := range rows {
		if numberWidth = max(numberWidth, len(r.number)); r.moment != nil && !slices.Contains(actors, r.moment.Actor) {
			actors = append(actors, r.moment.Actor)
		}
	}
	if len(actors) == 0 || len(f.Machine.Processes()) == 1 && !f.program().Uses(vm.Random) {
		return false
	}
	slices.Sort(actors)
	layout := f.sideBySide(rows, actors, p.width()-numberWidth-4)
	if layout == nil {
		layout = f.rowPerStep(rows, p.width()-numberWidth-4)
	}
	p.Line("")
	for i, cells := range layout.cells {
		number, style := "step", Bold
		if i > 0 {
			number, style = rows[i-1].number, Plain
		}
		lines := layout.lines(cells)
		if i > 0 && rows[i-1].moment == nil {
			lines, style = []string{rows[i-1].remark}, Faint
		}
		for _, line := range lines {
			p.Write(style, strings.TrimRight(fmt.Sprintf("  %*s  %s", numberWidth, number, line), " "))
			p.Line("")
			number = ""
		}
	}
	return true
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
			lines[n] = pad(lines[n], indent) + either(n > 0, " ", "") + part
		}
		indent += l.widths[i] + 2
	}
	return lines
}

func (f *Finding) cellText(moment *trace.Moment) string {
	line := f.Line(*moment)
	return either(line == "", "", line+": ") + f.describeBriefly(*moment)
}

// sideBySide gives each process a column. It returns nil if they do not fit.
func (f *Finding) sideBySide(rows []row, actors []trace.Actor, width int) *layout {
	if len(actors) > mostProcessColumns {
		return nil
	}
	for _, variables := range [][]int32{f.variableColumns(rows), nil} {
		l := &layout{cells: [][]string{nil}}
		for _, actor := range actors {
			l.cells[0] = append(l.cells[0], f.Cast.Name(actor))
		}
		for _, addr := range variables {
			l.cells[0] = append(l.cells[0], f.cell(addr))
		}
		shown := map[int32]bool{}
		for _, r := range rows {
			var cells []string
			if r.moment != nil {
				cells = make([]string, len(actors))
				cells[slices.Index(actors, r.moment.Actor)] = f.cellText(r.moment)
				for _, addr := range variables {
					cells = append(cells, f.variableValue(r.moment, addr, !shown[addr]))
					shown[addr] = shown[addr] || cells[len(cells)-1] != ""
				}
			}
			l.cells = append(l.cells, cells)
		}
		// The variables' columns are worth a little wrapping, but no more.
		least := narrowestColumn + 8*min(len(variables), 1)
		for total := l.measure(); ; total-- {
			if total <= width {
				return l
			}
			widest := slices.Index(l.widths, slices.Max(l.widths[:len(actors)]))
			if l.widths[widest]--; l.widths[widest] < max(least, textWidth(l.cells[0][widest])) {
				break
			}
		}
	}
	return nil
}

func (f *Finding) rowPerStep(rows []row, width int) *layout {
	l := &layout{cells: [][]string{{"process", "line", "what it does"}}}
	for _, r := range rows {
		var cells []string
		if r.moment != nil {
			cells = []string{f.Cast.Name(r.moment.Actor), f.Line(*r.moment), f.describeBriefly(*r.moment)}
		}
		l.cells = append(l.cells, cells)
	}
	if excess := l.measure() - width; excess > 0 {
		l.widths[2] = max(l.widths[2]-excess-1, narrowestColumn)
	}
	return l
}
