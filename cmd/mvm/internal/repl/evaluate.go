package repl

import (
	"context"
	"slices"

	"mvm/lang"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// backgroundSteps is how long other processes run on after an input has ended.
const backgroundSteps = 10_000

func (s *Session) promptFile(text string) *lang.File {
	file := lang.NewFile("prompt", text)
	file.Dialect = s.program.Files[0].Dialect
	return file
}

// parse reads an input, supplying a last semicolon if only that is missing.
func (s *Session) parse(text string) (*lang.Tree, []*lang.Diagnostic) {
	file := s.promptFile(text)
	tree, problems := lang.Parse(file)
	if tree != nil || !problems[len(problems)-1].Incomplete {
		return tree, problems
	}
	tokens, _ := lang.Tokens(file)
	if len(tokens) < 2 {
		return nil, problems
	}
	end := tokens[len(tokens)-2].Span.End
	closed, warnings := lang.Parse(s.promptFile(file.Text[:end] + ";" + file.Text[end:]))
	if closed != nil && !s.awaitsBody(closed.Stmts[len(closed.Stmts)-1]) {
		return closed, warnings
	}
	return nil, problems
}

// lastPart is the statement that a statement ends with, or nil if it ends with something of its own.
func lastPart(stmt lang.Stmt) lang.Stmt {
	switch stmt := stmt.(type) {
	case *lang.If:
		if stmt.Else != nil {
			return stmt.Else
		}
		return stmt.Then
	case *lang.While:
		return stmt.Body
	case *lang.For:
		return stmt.Body
	}
	return nil
}

// awaitsBody reports whether the semicolon that ends a statement stands where a body is still to come.
func (s *Session) awaitsBody(stmt lang.Stmt) bool {
	for lastPart(stmt) != nil {
		stmt = lastPart(stmt)
	}
	switch stmt := stmt.(type) {
	case *lang.ExprStmt:
		beginsMain := stmt.Span().Text() == "main();" && !slices.Contains(s.names(), "main")
		return len(stmt.Exprs) == 0 || beginsMain ||
			slices.Contains([]string{"cobegin;", "parbegin;", "atomic;", "critical;"}, stmt.Span().Text())
	case *lang.Declaration:
		if len(stmt.Declarators) == 0 {
			return stmt.Type.Name != nil || stmt.Type.Struct != nil && stmt.Type.Struct.Body == nil
		}
		return stmt.Declarators[0].Params != nil
	}
	return false
}

// takesElse reports whether an else on the next line would belong to a statement.
func takesElse(stmt lang.Stmt) bool {
	for ; stmt != nil; stmt = lastPart(stmt) {
		if branch, ok := stmt.(*lang.If); ok && branch.Else == nil {
			return true
		}
	}
	return false
}

func (s *Session) evaluate(text string) {
	if s.program.IsC() {
		s.inspect(text)
		return
	}
	if s.compiler == nil {
		s.complain("Code cannot be added to %s; :vars shows its variables, and :help the other commands.",
			s.loaded.Reading().As)
		return
	}
	tree, problems := s.parse(text)
	s.diagnose(problems)
	if tree == nil {
		return
	}
	ctx, stop := interruptible()
	defer stop()
	for _, stmt := range tree.Stmts {
		program, function, problems := s.compiler.Add(tree, stmt)
		s.diagnose(problems)
		if program == nil {
			return
		}
		s.program = program
		redefines := slices.ContainsFunc(newEntry(stmt, "").names, s.source.declares)
		untouched := len(s.history) == 1 && !slices.ContainsFunc(s.journal, isCommand)
		if !s.execute(ctx, stmt, function) {
			return
		}
		// Code that is running cannot change, and that includes a main that has yet to take a step.
		if redefines && s.paused && untouched {
			s.restart(s.source.file(), s.options, nil)
		} else if redefines && s.paused {
			s.say("The program's processes keep the old definition; :reset starts again with the new one.")
		}
	}
}

// execute runs a compiled statement. It reports whether the next one should follow.
func (s *Session) execute(ctx context.Context, stmt lang.Stmt, function int32) bool {
	before, choices, input := s.now(), s.choices, newEntry(stmt, "")
	text := stmt.Span().File.Text[stmt.Span().Start:stmt.Span().End]
	inputEnded := s.stdin.ended
	before.Machine.Extend(s.program)
	m, cast := before.Machine.Clone(), before.Cast.Clone()
	m.Recover()
	header := m.Header()
	prompt := m.Start(function)
	if prompt == nil {
		s.complain("%s", m.Crash.Message)
		return false
	}
	cast.Update(m)
	s.pushEpoch(newEpoch(m, cast))
	s.now().input, s.now().firstSerial = stmt.Span().Text(), prompt.Serial
	run := inputRun{Session: s, prompt: prompt}
	result := sched.Result{Stop: sched.Failed, Failure: m.Crash}
	if m.Crash == nil {
		result = run.run(ctx)
	}
	stuck := result.Failure != nil && (result.Failure.Kind == vm.Deadlock || result.Failure.Kind == vm.Livelock)
	switch {
	case result.Stop == sched.Interrupted, result.Failure != nil && !stuck:
		if result.Failure != nil {
			s.showFailure(result.Failure)
		} else {
			s.say("Interrupted.")
		}
		s.popEpoch()
		s.stdin.ended = inputEnded
		if run.changedSomething {
			s.say("That input was undone.")
		}
		s.source.add(stmt, failed)
		s.choices.Random = choices.Random
		if len(input.names) > 0 {
			s.journal = append(s.journal, withoutValues(stmt))
		}
		return false
	case run.pending():
		s.now().entry = s.source.add(stmt, blocked)
		run.reportBlocked(result.Failure)
	case run.changedSomething || m.Header() != header:
		s.now().entry = s.source.add(stmt, completed)
		s.now().Cast.Retire(trace.Actor(run.serial))
		run.reportBackground(result)
	default:
		s.popEpoch()
		if s.source.add(stmt, harmless) != nil || !input.isStatement() || s.choices.Random != choices.Random {
			s.journal = append(s.journal, text)
		}
		return true
	}
	s.now().inputSteps, s.journal = s.now().Position(), append(s.journal, text)
	return true
}

// inputRun follows the process that carries out one input.
type inputRun struct {
	*Session
	prompt           *vm.Process
	serial           int32
	changedSomething bool
	// spare counts down the steps that others get once the input is done or blocked.
	spare int
}

func (r *inputRun) pending() bool { return r.prompt.Alive() && r.prompt.Serial == r.serial }

func (r *inputRun) run(ctx context.Context) sched.Result {
	r.serial, r.spare = r.prompt.Serial, backgroundSteps
	if !r.pending() {
		return sched.Result{}
	}
	r.typed[r.serial] = true
	var policy sched.Policy = sched.NewRoundRobin(0)
	if r.paused {
		policy = &onlyTyped{typed: r.typed, prompt: r.prompt}
	}
	return r.drive(ctx, policy, func() bool {
		for _, e := range r.now().Latest().Events {
			if e.Kind == vm.Started {
				r.typed[int32(e.To)] = true
			}
			harmless := slices.Contains([]vm.EventKind{vm.Read, vm.Printed, vm.Computed, vm.Ended, vm.Passed}, e.Kind)
			movedAnother := int32(e.By) != r.serial && e.Kind != vm.Read
			r.changedSomething = r.changedSomething || movedAnother || !harmless
		}
		awaitsChildren := r.prompt.Status == vm.InCobegin || r.prompt.Status == vm.Joining
		if !r.pending() || r.prompt.Status != vm.Ready && !awaitsChildren {
			r.spare--
		}
		return r.spare > 0 && (r.pending() || r.changedSomething)
	})
}

func (r *inputRun) reportBlocked(failure *vm.Failure) {
	n := r.narrator()
	if !r.paused && failure != nil && (r.prompt.Status == vm.InCobegin || r.prompt.Status == vm.Joining) {
		r.showFailure(failure)
		r.say("The processes stay as they are; :ps shows them.")
	} else if r.prompt.Status == vm.Ready {
		r.say("This cannot finish yet. It stays as process %d, and goes on when something changes.", r.prompt.ID)
	} else {
		r.say("This %s. It stays as process %d, and goes on when it can.", n.Status(r.prompt), r.prompt.ID)
	}
	if r.paused {
		r.say("The program's own processes move only with :step and :run.")
	}
}

func (r *inputRun) reportBackground(result sched.Result) {
	if r.spare == 0 {
		r.say("Some processes are still running. They move on with each input that changes something, or with :run.")
	} else if result.Failure != nil && result.Failure.Kind == vm.Deadlock && !r.paused {
		if finding := r.explain(result.Failure); finding.HasCycle() {
			r.Out.Headline(finding)
			r.Out.Notes(finding)
		}
	}
}

// onlyTyped is a policy that leaves alone the program's own processes, which the user is scheduling by hand.
type onlyTyped struct {
	sched.Random
	typed  map[int32]bool
	prompt *vm.Process
	turn   int
	moves  []vm.Move
}

func (*onlyTyped) Begin(*vm.Machine) {}

func (o *onlyTyped) Took(*vm.Machine, vm.Move, int) { o.turn++ }

func (o *onlyTyped) Next(m *vm.Machine) (vm.Move, int) {
	const headStart = 100
	programsOwn := func(move vm.Move) bool { return !o.typed[m.Processes()[move.Process()].Serial] }
	o.moves = slices.DeleteFunc(m.Moves(o.moves[:0]), programsOwn)
	switch first := vm.StepOf(o.prompt.ID); {
	case len(o.moves) == 0:
		return 0, 0
	case o.turn < headStart && slices.Contains(o.moves, first):
		return first, 1 // so that looking at a variable moves nobody else
	}
	return o.moves[o.turn/sched.DefaultQuantum%len(o.moves)], 1
}
