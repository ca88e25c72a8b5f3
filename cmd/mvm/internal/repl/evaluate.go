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
	file.Dialect = s.source.dialect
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
	if closed, warnings := lang.Parse(s.promptFile(file.Text[:end] + ";" + file.Text[end:])); closed != nil && !s.awaitsBody(closed.Stmts[len(closed.Stmts)-1]) {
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
		return len(stmt.Exprs) == 0 || stmt.Span().Text() == "main();" && !slices.Contains(s.compiler.Names(), "main") ||
			slices.Contains([]string{"cobegin;", "parbegin;", "atomic;", "critical;"}, stmt.Span().Text())
	case *lang.Declaration:
		if len(stmt.Declarators) == 0 {
			return stmt.Type.Struct != nil && stmt.Type.Struct.Body == nil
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
	tree, problems := s.parse(text)
	if s.diagnose(problems); tree == nil {
		return
	}
	ctx, stop := interruptible()
	defer stop()
	for _, stmt := range tree.Stmts {
		program, function, problems := s.compiler.Add(tree, stmt)
		if s.diagnose(problems); program == nil {
			return
		}
		s.program = program
		if !s.execute(ctx, stmt, function) {
			return
		}
	}
}

// execute runs a compiled statement, and reports whether the next one should follow.
func (s *Session) execute(ctx context.Context, stmt lang.Stmt, function int32) bool {
	before := s.now()
	before.machine.Extend(s.program)
	m, cast := before.machine.Clone(), before.cast.Clone()
	m.Recover()
	header := m.Header()
	prompt := m.Start(function)
	cast.Update(m)
	s.pushEpoch(newEpoch(m, cast))
	run := inputRun{Session: s, prompt: prompt}
	result := sched.Result{Stop: sched.Failed, Failure: m.Crash}
	if m.Crash == nil {
		result = run.run(ctx)
	}
	switch stuck := result.Failure != nil && (result.Failure.Kind == vm.Deadlock || result.Failure.Kind == vm.Livelock); {
	case result.Stop == sched.Interrupted, result.Failure != nil && !stuck:
		if result.Failure != nil {
			s.showFailure(result.Failure)
		} else {
			s.say("Interrupted.")
		}
		if s.popEpoch(); run.changedSomething {
			s.say("That input was undone.")
		}
		s.source.add(stmt, failed)
		return false
	case run.pending():
		s.now().entry = s.source.add(stmt, blocked)
		run.reportBlocked(result.Failure)
	case run.changedSomething || m.Header() != header:
		s.now().entry = s.source.add(stmt, completed)
		s.now().cast.Retire(trace.Actor(run.serial))
		run.reportBackground(result)
	default:
		s.popEpoch()
		s.source.add(stmt, harmless)
	}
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
	var policy sched.Policy = sched.NewRoundRobin(0)
	if r.paused {
		policy = &onlyNew{first: r.serial}
	}
	return r.drive(ctx, policy, 0, func() bool {
		moments := r.now().moments
		for _, e := range moments[len(moments)-1].Events {
			harmless := e.Kind == vm.Read || e.Kind == vm.Printed || e.Kind == vm.Computed || e.Kind == vm.Ended || e.Kind == vm.Passed
			r.changedSomething = r.changedSomething || int32(e.By) != r.serial && e.Kind != vm.Read || !harmless
		}
		if !r.pending() || r.prompt.Status != vm.Ready && r.prompt.Status != vm.InCobegin && r.prompt.Status != vm.Joining {
			r.spare--
		}
		return r.spare > 0 && (r.pending() || r.changedSomething && !r.paused)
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

// onlyNew is a policy that leaves alone the processes that the user is scheduling by hand.
type onlyNew struct {
	sched.Random
	first int32
	turn  int
	moves []vm.Move
}

func (*onlyNew) Begin(*vm.Machine) {}

func (o *onlyNew) Took(*vm.Machine, vm.Move, int) { o.turn++ }

func (o *onlyNew) Next(m *vm.Machine) (vm.Move, int) {
	o.moves = slices.DeleteFunc(m.Moves(o.moves[:0]), func(move vm.Move) bool { return m.Processes()[move.Process()].Serial < o.first })
	if len(o.moves) == 0 {
		return 0, 0
	}
	return o.moves[o.turn/sched.DefaultQuantum%len(o.moves)], 1
}
