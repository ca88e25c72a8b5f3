package explain

import (
	"fmt"
	"slices"
	"strconv"

	"mvm/internal/cabi"
	"mvm/internal/words"
	"mvm/runtime/trace"
	"mvm/vm"
)

const (
	mostRows            = 40
	mostVariableColumns = 3
)

// Table is the steps that led to a failure, with those that had no bearing on it folded away.
type Table struct {
	// Processes names those that have a step in it, in the order in which they started.
	Processes []string
	// Variables names the shared cells that it follows. It is empty if too many change.
	Variables []string
	Rows      []Row
}

// Row is one step, or a remark that stands for several.
type Row struct {
	// Number is like "7" or "1-3". A remark may have none.
	Number string
	// Remark is empty for a step. For a remark, the fields below mean nothing.
	Remark string
	// Process is an index into the table's Processes.
	Process    int
	Line, Text string
	// Values has, for each of the table's Variables, its value after the step, or "" if that says nothing new.
	Values []string
}

// Table picks the steps to show. It is nil if none is worth showing, as when one process did everything.
func (f *Finding) Table() *Table {
	rows := f.rows()
	var actors []trace.Actor
	for _, r := range rows {
		if r.moment != nil && !slices.Contains(actors, r.moment.Actor) {
			actors = append(actors, r.moment.Actor)
		}
	}
	onlyOneWay := len(f.Machine.Processes()) == 1 && !f.program().Uses(vm.Random, cabi.Draw)
	if len(actors) == 0 || onlyOneWay {
		return nil
	}
	slices.Sort(actors)
	table := &Table{}
	for _, actor := range actors {
		table.Processes = append(table.Processes, f.Cast.Name(actor))
	}
	cells := f.variableColumns(rows)
	for _, addr := range cells {
		table.Variables = append(table.Variables, f.cell(addr))
	}
	shown := map[int32]bool{}
	for _, r := range rows {
		worded := Row{Number: r.number, Remark: r.remark}
		if r.moment != nil {
			worded.Process = slices.Index(actors, r.moment.Actor)
			worded.Line, worded.Text = f.Line(*r.moment), f.describeBriefly(*r.moment)
			if f.speaksC() && len(r.moment.Events) == 0 {
				f.wordCrashInC(&worded)
			}
			for _, addr := range cells {
				value := f.variableValue(r.moment, addr, !shown[addr])
				worded.Values = append(worded.Values, value)
				shown[addr] = shown[addr] || value != ""
			}
		}
		table.Rows = append(table.Rows, worded)
	}
	return table
}

// wordCrashInC is for the last step of a run, which failed before it had done anything.
func (f *Finding) wordCrashInC(row *Row) {
	switch crash := f.Machine.Crash; {
	case crash != nil && crash.Kind == vm.Deadlock:
		ender := f.Machine.Processes()[crash.Process]
		row.Line, row.Text = f.lineOf(f.site(f.usersFrame(ender)).Span), crash.Message
	case f.Span.End > 0:
		row.Line, row.Text = f.lineOf(f.Span), "fails in "+words.Shorten(f.Span.Text(), 40)
	}
}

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
			writes = writes || e.Kind == vm.Passed && f.opAt(e.PC) >= cabi.CondSignal && f.opAt(e.PC) <= cabi.BarrierWait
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
	events := moment.Events
	if len(events) > 1 && events[1].Kind == vm.Started && events[0].Kind == vm.Passed && events[1].PC <= events[0].PC+1 {
		return len(events) == 3 && events[2].Shown != nil // a pthread_create, which stores the thread's number too
	}
	return len(events) > 0 && events[0].Kind == vm.Started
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
		rows = append(rows, row{remark: "… " + words.Count(moments[0].Number-1, "earlier step")})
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
			for end < len(moments) && moments[end].Number != loopStart && f.continuesCall(first, &moments[end]) {
				end++
			}
			rows = append(rows, row{moment: first, number: numbersOf(moments[i:end])})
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
	return row{number: numbersOf(moments), remark: f.Cast.Name(moments[0].Actor) + " starts " + words.List(names)}
}

func numbersOf(moments []trace.Moment) string {
	number := strconv.FormatInt(moments[0].Number, 10)
	if len(moments) > 1 {
		number += fmt.Sprintf("-%d", moments[len(moments)-1].Number)
	}
	return number
}

// continuesCall reports whether two steps are inside one call of C's library, and would read alike.
func (f *Finding) continuesCall(first, next *trace.Moment) bool {
	isInside := func(moment *trace.Moment) bool {
		return len(moment.Events) > 0 && f.inLibrary(moment.Events[0].PC) && moment.Events[0].Caller != 0
	}
	return f.speaksC() && next.Actor == first.Actor && isInside(first) && isInside(next) &&
		next.Events[0].Caller == first.Events[0].Caller && f.describeBriefly(*next) == f.describeBriefly(*first)
}

func (f *Finding) foldedRow(moments []trace.Moment) row {
	var names []string
	seen := map[trace.Actor]bool{}
	for _, moment := range moments {
		if !seen[moment.Actor] {
			seen[moment.Actor], names = true, append(names, f.Cast.Name(moment.Actor))
		}
	}
	return row{remark: "… " + words.Count(int64(len(moments)), "step") + " of " + words.List(names)}
}

// variableColumns picks the cells that the table follows, if few enough of them change in it.
func (f *Finding) variableColumns(rows []row) (cells []int32) {
	for _, r := range rows {
		if r.moment == nil {
			continue
		}
		for _, e := range r.moment.Events {
			counts := changes(e) || (e.Kind == vm.Took || e.Kind == vm.Signalled) && e.Old != e.New
			isDetail := f.site(e.PC).Role == vm.ProtocolRole || f.speaksC() && (f.isPartOfCall(e.Event) || onlyStarts(r.moment))
			if counts && !isDetail && !slices.Contains(cells, e.Addr) {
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
		case e.Kind == vm.Passed:
		case e.Shown != nil && e.Kind < vm.Took && (e.Kind != vm.Read || isFirst && text == ""):
			text = words.Shorten(words.Either(e.Kind == vm.Read, e.Shown.Old, e.Shown.New), 40)
		case e.Kind != vm.Read:
			text = f.value(addr, e.New)
		case isFirst && text == "":
			text = f.value(addr, e.Old)
		}
	}
	return text
}
