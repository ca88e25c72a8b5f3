package report

import (
	"fmt"

	"mvm/internal/words"
	"mvm/runtime/explain"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Tracer prints every step of a run as it happens.
type Tracer struct {
	*Printer
	explain.Narrator
	previous  trace.Actor
	leftAs    string // why the previous process would stop running
	started   bool
	nameWidth int
}

// Step prints a step that the machine has just taken, after the context switch that led to it.
func (t *Tracer) Step(moment trace.Moment) {
	if !moment.Move.IsFlush() {
		if t.started && moment.Actor != t.previous {
			to, from := t.Cast.Name(moment.Actor), t.Cast.Name(t.previous)
			t.Write(Faint, fmt.Sprintf("%6s  -- switch to %s (%s %s)", "", to, from, t.leftAs))
			t.Printer.Line("")
		}
		t.previous, t.leftAs, t.started = moment.Actor, t.leaving(moment), true
	}
	t.Moment(moment)
}

func (t *Tracer) leaving(moment trace.Moment) string {
	switch p := t.Machine.Processes()[moment.Move.Process()]; {
	case !p.Alive():
		return "ended"
	case p.Status != vm.Ready:
		return "is blocked"
	case t.Machine.Last.GaveWay:
		return "gave way"
	}
	return "is preempted"
}

// Moment prints a step alone.
func (t *Tracer) Moment(moment trace.Moment) {
	name, line := t.Cast.Name(moment.Actor), t.Narrator.Line(moment)
	t.nameWidth = max(t.nameWidth, textWidth(name))
	for _, e := range moment.Events {
		if e.Kind == vm.Started {
			t.nameWidth = max(t.nameWidth, textWidth(t.Cast.Name(e.To)))
		}
	}
	place := words.Either(line == "", "", line+": ")
	t.Printer.Line("%6d  %s  %s%s", moment.Number, pad(name, t.nameWidth), place, t.Describe(moment))
	if detail := t.ProtocolDetail(moment); detail != "" {
		t.Write(Faint, fmt.Sprintf("%6s  %s    (%s)", "", pad("", t.nameWidth), detail))
		t.Printer.Line("")
	}
}

// Preemptions prints each recovery from deadlock in a step.
func (t *Tracer) Preemptions(moment trace.Moment) {
	for _, e := range moment.Events {
		if e.Kind == vm.Preempted {
			alone := trace.Moment{Actor: e.By, Events: []trace.Event{e}}
			t.Printer.Line("step %d: %s %s", moment.Number, t.Cast.Name(e.By), t.Describe(alone))
		}
	}
}
