package emit

import "mvm/vm"

// Loop tells the machine when a process in its entry section has begun to wait.
// Which of two marks does so is known only when the program is linked:
//
//	while (busy) { }                     // a round of this is waiting, so its bottom is marked
//	while (true) {                       // a round of this may be the process's whole life, so
//	    if (test_and_set(&l)) continue;  // its top is marked, and only a second passing in
//	    critical { } l = false;          // one entry section is waiting
//	    remainder;
//	}
//
// A front end calls BeginLoop before any of a loop's code, MarkTop and MarkBottom
// around its body, and EndLoop after all of it. In a program with no remainder section they do nothing.
type Loop struct {
	from, top, bottom, to int
}

// loopNumbers is how many marked tops the machine tells apart.
const loopNumbers = 31

func (f *Func) marksLoops() bool { return f.builder.Program.HasRemainder }

// BeginLoop starts a loop.
func (f *Func) BeginLoop() *Loop { return &Loop{from: f.Here()} }

// MarkTop goes where each round starts.
func (f *Func) MarkTop(l *Loop) { l.top = f.reserveMark() }

// MarkBottom goes where a round has ended, and continue leads to.
func (f *Func) MarkBottom(l *Loop) { l.bottom = f.reserveMark() }

func (f *Func) reserveMark() int {
	if f.marksLoops() {
		f.Emit(vm.Nop, 0, 0, 0)
	}
	return f.Here() - 1
}

// EndLoop ends a loop. One that counts its rounds is work, and is never taken as waiting.
func (f *Func) EndLoop(l *Loop, counts bool) {
	l.to = f.Here()
	if f.marksLoops() && !counts {
		f.loops = append(f.loops, l)
	}
}

// markLoops fills in one mark of each loop: the top if the loop passes a marker, and otherwise the bottom.
func (f *Func) markLoops() {
	if len(f.loops) == 0 {
		return
	}
	markersBefore := make([]int, len(f.code)+1)
	for _, site := range f.calls {
		if isCall(f.code[site.pc].Op) && site.callee().traits&passesMarker != 0 {
			markersBefore[site.pc+1] = 1
		}
	}
	for pc, in := range f.code {
		if traitsOf(in.Op)&passesMarker != 0 {
			markersBefore[pc+1] = 1
		}
		markersBefore[pc+1] += markersBefore[pc]
	}
	for _, l := range f.loops {
		if markersBefore[l.to] == markersBefore[l.from] {
			f.code[l.bottom] = vm.Instr{Op: vm.WentRound}
			continue
		}
		f.code[l.top] = vm.Instr{Op: vm.WentRound, A: 1, B: f.builder.markedTops % loopNumbers}
		f.builder.markedTops++
	}
}
