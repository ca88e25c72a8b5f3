package explain

import (
	"context"
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/ending"
	"mvm/internal/words"
	"mvm/lang"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file notes what a C program gets away with: misuse that works on glibc, threads that
// the end of main cuts off, and an exit status. None of that is in the machine's state, where it
// would multiply what a search must try. So it is read off some traced runs, and each note is of a real one.

// remarks watches runs of a C program.
type remarks struct {
	Narrator
	held  holdings
	notes []Note
	told  map[remark]bool
	// sure is set if the run is the user's own, and not one of many that are possible.
	sure bool
}

// remark is a sort of note, at an instruction.
type remark struct {
	sort string
	pc   int32
}

const mostRemarks = 6

// watchedWork bounds each traced run.
const watchedWork = 50_000

// RemarksOnRun makes a run again, on a new machine, as far as its steps or a bound on the work.
// The ending is what the machine of the first run says of its exit.
func RemarksOnRun(ctx context.Context, m *vm.Machine, policy sched.Policy, first *trace.Replay) []Note {
	r := &remarks{told: map[remark]bool{}, sure: true}
	if first.Steps > 0 && len(first.Machine.Processes()) > 1 {
		r.watch(ctx, m, policy, first.Steps)
	}
	r.Narrator = Narrator{first.Machine, first.Cast}
	r.noteExit()
	return r.notes
}

// RemarksOnSearch samples the runs of a program. The exits are those that the search itself saw.
func RemarksOnSearch(ctx context.Context, m *vm.Machine, exits vm.NotableExits) []Note {
	const randomRuns, longestRun = 16, 5_000
	r := &remarks{Narrator: Narrator{Machine: m}, told: map[remark]bool{}}
	r.noteStandoff(exits.InStandoff)
	r.noteStatus(exits.WithStatus)
	r.watch(ctx, m, sched.NewRoundRobin(0), longestRun)
	for seed := range randomRuns {
		r.watch(ctx, m, &sampling{Random: sched.Random(seed), hurriesMain: seed%2 == 0}, longestRun/randomRuns*4)
	}
	return r.notes
}

// sampling is a policy that moves at random, or with hurriesMain mostly moves the first thread that can.
type sampling struct {
	sched.Random
	hurriesMain bool
	moves       []vm.Move
}

func (s *sampling) Begin(*vm.Machine)              {}
func (s *sampling) Took(*vm.Machine, vm.Move, int) {}

func (s *sampling) Next(m *vm.Machine) (vm.Move, int) {
	s.moves = m.Moves(s.moves[:0])
	switch {
	case len(s.moves) == 0:
		return 0, 0
	case s.hurriesMain && s.Choose(16) > 0:
		return s.moves[0], 1
	}
	return s.moves[s.Choose(int64(len(s.moves)))], 1
}

func (r *remarks) watch(ctx context.Context, m *vm.Machine, policy sched.Policy, steps int64) {
	m.Tracing, m.Modes.Races = true, false
	m.Reset()
	r.Narrator, r.held = Narrator{m, trace.NewCast(m)}, holdings{}
	runner := sched.Runner{Policy: policy, MaxSteps: steps, MaxWork: watchedWork}
	runner.OnStep = func(move vm.Move) bool {
		for _, e := range r.Cast.Observe(m, 1, move).Events {
			r.weigh(sighting{e, 1})
		}
		return true
	}
	runner.Run(ctx, m)
	r.noteExit()
}

func (r *remarks) add(sort string, pc int32, format string, args ...any) {
	if key := (remark{sort, pc}); !r.told[key] && len(r.notes) < mostRemarks {
		r.told[key] = true
		r.notes = append(r.notes, noteAt(r.site(pc).Span, format, args...))
	}
}

func (r *remarks) weigh(e sighting) {
	undone := r.held.follow(r.Narrator, e)
	op, name := r.opAt(e.PC), r.Cast.Name(e.By)
	const works = "That works on glibc, but POSIX leaves it undefined"
	switch unlocks := e.Kind == vm.Signalled && r.lockOf(e.Event.Event) != 0; {
	case r.inLibrary(e.PC):
	case unlocks && undone.step == 0 && op == cabi.CondRelease:
		r.add("unheld", e.PC, "%s %s %s without holding %s. %s, and a signal can be missed.",
			name, r.does("calls", "call"), r.callAt(e.PC), r.cellOf(e.Event.Event), works)
	case unlocks && undone.step == 0:
		r.add("unheld", e.PC, "%s %s %s when it is not locked. %s.", name, r.does("unlocks", "unlock"), r.cellOf(e.Event.Event), works)
	case unlocks && undone.By != e.By:
		r.add("foreign", e.PC, "%s %s %s, which %s locked. %s; a semaphore may be posted by any thread.",
			name, r.does("unlocks", "unlock"), r.cellOf(e.Event.Event), r.Cast.Name(undone.By), works)
	case e.Kind != vm.Passed:
	case op == vm.Join && e.New != cabi.Cancelled:
		why := map[int64]string{
			cabi.NoSuchThread:  "the thread has been joined already, or was detached",
			cabi.Invalid:       "the thread is detached, or another is joining it",
			cabi.WouldDeadlock: "a thread cannot join itself",
		}[e.New]
		r.add("join", e.PC, "pthread_join %s with %s and waits for nothing: %s.", r.does("fails", "fail"), errorName(e.New), why)
	case (op == cabi.Cancel || op == cabi.Detach) && e.New == cabi.NoSuchThread:
		r.add("gone", e.PC, "%s %s given a thread that has been joined, or was detached and has ended. POSIX leaves that undefined.",
			r.callAt(e.PC), r.does("is", "be"))
	case e.New == cabi.Busy && (op == cabi.MutexDestroy || op == cabi.RWDestroy):
		r.add("busy", e.PC, "%s %s with EBUSY, because %s is still locked.", r.callAt(e.PC), r.does("fails", "fail"), r.cellOf(e.Event.Event))
	}
}

// does puts a verb as what happened, or as what can.
func (r *remarks) does(happens, happen string) string {
	return words.Either(r.sure, happens, "can "+happen)
}

func (r *remarks) noteStatus(exit *vm.Exit) {
	switch {
	case exit == nil || exit.Status == 0:
	case r.sure:
		r.add("status", r.placeOfStatus(exit), "The program exits with status %d.", exit.Status)
	default:
		r.add("status", r.placeOfStatus(exit), "The program can exit with status %d. That counts as no failure; if it is one, call abort() or assert there to get its schedule.", exit.Status)
	}
}

// placeOfStatus is the call of exit, or the return in main if only one can have given the status.
// The machine knows only that main has returned.
func (r *remarks) placeOfStatus(exit *vm.Exit) int32 {
	program := r.program()
	if !program.FuncAt(exit.PC).TopLevel {
		return exit.PC
	}
	var returns []int32
	main := mainOf(program)
	for pc := main.Entry + 1; pc < main.End; pc++ {
		in, before := &program.Code[pc], &program.Code[pc-1]
		givesOther := before.Op == vm.Const && before.A == in.A && int(uint8(before.B)) != exit.Status
		if in.Op == vm.Return && !givesOther {
			returns = append(returns, pc)
		}
	}
	if len(returns) != 1 {
		return exit.PC
	}
	return returns[0]
}

// mainOf is for a program in C, which always has one.
func mainOf(program *vm.Program) *vm.Func {
	return program.Funcs[slices.IndexFunc(program.Funcs, func(f *vm.Func) bool { return f.Name == "main" && !f.TopLevel })]
}

func (r *remarks) noteStandoff(exit *vm.Exit) {
	if exit == nil || len(exit.Standoff) == 0 {
		return
	}
	var places []string
	for _, pc := range exit.Standoff {
		places = append(places, r.where(pc))
	}
	r.add("standoff", exit.PC, "When the program ends here, threads %s blocked at %s, and only they could wake each other. "+
		"Unless they have simply run out of work, that is a deadlock which the end hides; join them to have it judged.",
		r.does("are", "be"), words.List(slices.Compact(places)))
}

func (r *remarks) noteExit() {
	exit := r.Machine.Exit
	if exit == nil {
		return
	}
	r.noteStandoff(exit)
	r.noteStatus(exit)
	var names []string
	mayFinish := false
	for _, number := range exit.CutOff {
		if number != 0 {
			names = append(names, r.Cast.NameOf(number))
			mayFinish = mayFinish || r.mayEnd(r.Cast.Actor(number))
		}
	}
	if len(names) == 0 {
		return
	}
	advice := ""
	if mayFinish {
		advice = words.Either(exit.CutsOffDetached, " To let detached threads finish, end main with pthread_exit.",
			" To let threads finish, join them, or end main with pthread_exit.")
	}
	ender := words.Either(r.program().FuncAt(exit.PC).TopLevel, "The return from main", "exit")
	r.add("cut off", exit.PC, "%s %s %s, which %s not ended or been joined.%s",
		ender, r.does("cuts off", "cut off"), words.List(names), words.Either(len(names) > 1, "have", "has"), advice)
}

// limitsInC lists what a search of a C program assumed, beyond its modes.
func limitsInC(program *vm.Program) (notes []Note) {
	var sampled []lang.Span
	for _, pc := range ending.SampledDraws(program) {
		sampled = append(sampled, program.Sites[pc].Span)
	}
	if len(sampled) > 0 {
		slices.SortStableFunc(sampled, func(a, b lang.Span) int { return int(a.Start - b.Start) })
		var lines []string
		for _, at := range sampled {
			lines = append(lines, words.Line(at, program.Files[0]))
		}
		lines = slices.Compact(lines)
		notes = append(notes, noteAt(sampled[0], "Where rand() can give more than %d values (%s %s), the search tried only 0, 1, the middle and the largest. mvm fuzz tries any.",
			cabi.MostValuesTried, words.Either(len(lines) > 1, "lines", "line"), words.List(lines)))
	}
	if program.C.Clock != 0 {
		notes = append(notes, Note{Message: "The time steers this program. It is virtual, and passes only in sleeps and in looks at the clock, so slower runs were not tried."})
	}
	return notes
}

// WeakOrders notes that a memory order which the program writes is not the one that it runs with.
func WeakOrders(program *vm.Program) []Note {
	if program.C.WeakOrder.File == nil {
		return nil
	}
	return []Note{noteAt(program.C.WeakOrder, "Every atomic operation is run as memory_order_seq_cst, so a fault that needs the weaker order written here would not show.")}
}

func pthreadCreateFor(routines []*vm.Func) string {
	return "in main, call pthread_create with " + routines[0].Name + "."
}
