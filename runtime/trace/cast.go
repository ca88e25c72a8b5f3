package trace

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"mvm/vm"
)

// Actor identifies a process for a whole run, whereas its number may be reused.
type Actor int32

// Nobody is the Actor of a failure that no process is to blame for.
const Nobody Actor = -1

// Cast names the processes of a run.
type Cast struct {
	program  *vm.Program
	roles    map[Actor]role
	counts   map[string]int // of each label
	byNumber []Actor
	// paths names the cells of the heap as they were last seen, since their blocks may be gone.
	paths map[int32][]vm.Part
}

type role struct {
	label    string
	ordinal  int
	function int32
}

// NewCast starts with the processes that a machine has now.
func NewCast(m *vm.Machine) *Cast {
	c := &Cast{roles: map[Actor]role{}, counts: map[string]int{}, paths: map[int32][]vm.Part{}}
	c.Update(m)
	return c
}

// Update takes in the machine's processes, for when it has moved unobserved.
func (c *Cast) Update(m *vm.Machine) {
	c.program = m.Program
	for _, p := range m.Processes() {
		if p.Status != vm.Free {
			c.add(p.ID, m.BirthOf(p))
		}
	}
}

func (c *Cast) add(number int32, birth *vm.Birth) {
	actor := Actor(birth.Serial)
	for int(number) >= len(c.byNumber) {
		c.byNumber = append(c.byNumber, Nobody)
	}
	c.byNumber[number] = actor
	if _, known := c.roles[actor]; !known {
		label := c.label(birth)
		c.counts[label]++
		c.roles[actor] = role{label, c.counts[label], birth.Func}
		if _, err := strconv.Atoi(birth.Shown); err == nil {
			c.counts[numbered(c.program.Funcs[birth.Func].Name+"()")] = 1
		}
	}
}

// numbered is the key under which counts notes that other threads in a C function were given numbers.
// The one that was given NULL then goes by 0.
func numbered(label string) string { return "numbered " + label }

// label is the call that a process is named after.
func (c *Cast) label(birth *vm.Birth) string {
	f := c.program.Funcs[birth.Func]
	switch {
	case c.program.IsC() && birth.Serial == 0:
		return "main"
	case c.program.IsC():
		return f.Name + "(" + birth.Shown + ")"
	case f.TopLevel:
		return f.Name
	}
	name := f.Name
	var args []string
	for i, param := range f.Params {
		shown := c.program.ShowAll(param.Type, birth.Args[param.Register:], 3)
		if i == 0 && f.Method {
			name = strings.TrimPrefix(shown, "&") + name[strings.LastIndex(name, "."):]
		} else {
			args = append(args, shown)
		}
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}

// Clone makes a cast that can go its own way.
func (c *Cast) Clone() *Cast {
	return &Cast{c.program, maps.Clone(c.roles), maps.Clone(c.counts), slices.Clone(c.byNumber), maps.Clone(c.paths)}
}

// Retire lets the next process with an actor's label take its place, if it was the last to have it.
func (c *Cast) Retire(actor Actor) {
	if r := c.roles[actor]; r.ordinal == c.counts[r.label] {
		c.counts[r.label]--
	}
}

// Actor is the process that has, or last had, a number.
func (c *Cast) Actor(number int32) Actor {
	if number < 0 || int(number) >= len(c.byNumber) {
		return Nobody
	}
	return c.byNumber[number]
}

// Name is like philosopher(3), or add()#2 where names collide.
func (c *Cast) Name(actor Actor) string {
	r, known := c.roles[actor]
	label := r.label
	if c.counts[numbered(label)] > 0 {
		label = strings.TrimSuffix(label, ")") + "0)"
	}
	switch {
	case !known:
		return "a process"
	case c.counts[r.label] > 1:
		return fmt.Sprintf("%s#%d", label, r.ordinal)
	}
	return label
}

// NameOf is the name of the process that has a number.
func (c *Cast) NameOf(number int32) string { return c.Name(c.Actor(number)) }

// FuncOf is the number of the function in which a process began.
func (c *Cast) FuncOf(actor Actor) (function int32, known bool) {
	role, known := c.roles[actor]
	return role.function, known
}

// PathTo is vm.Machine.PathTo for a cell of the heap that some step has used, as it was then. Otherwise it is nil.
func (c *Cast) PathTo(addr int32) []vm.Part { return c.paths[addr] }

// Event is a vm.Event whose processes are known for good.
type Event struct {
	vm.Event
	// By did it, To is its Other.
	By, To Actor
}

// Moment is one step with all that happened in it.
type Moment struct {
	Number int64 // from 1
	Actor  Actor
	Move   vm.Move
	Events []Event
}

// Observe describes the step that a tracing machine has just taken.
func (c *Cast) Observe(m *vm.Machine, number int64, move vm.Move) Moment {
	c.program = m.Program
	moment := Moment{Number: number, Actor: c.Actor(move.Process()), Move: move, Events: make([]Event, len(m.Last.Events))}
	for i, event := range m.Last.Events {
		if event.Kind == vm.Started {
			c.add(event.Other, event.Birth)
		}
		if event.Shown != nil && int(event.Addr) >= len(m.Program.Memory) {
			c.paths[event.Addr] = event.Shown.Path
		}
		moment.Events[i] = Event{event, c.Actor(event.Process), c.Actor(event.Other)}
	}
	return moment
}
