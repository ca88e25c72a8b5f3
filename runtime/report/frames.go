package report

import (
	"context"
	"slices"
	"sort"

	"mvm/internal/words"
	"mvm/lang"
	"mvm/runtime/explain"
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file records a schedule for the HTML page, as what changed at each step.

const (
	defaultFrames = 20_000
	// longestFailure is the longest failing run that is played to its end. Of a longer one the page shows the start.
	longestFailure = 2_000_000
	// playedPerFrame bounds any other run in the same way, by how many frames are wanted.
	playedPerFrame = 100
	mostPageOutput = 1 << 20
)

type pageSchedule struct {
	Kind    string   `json:"kind"`
	Message string   `json:"message"`
	Where   string   `json:"where"`
	Notes   []string `json:"notes"`
	Calls   []string `json:"calls"`
	Command string   `json:"command"`
	// Window says which steps are shown, if not all.
	Window string `json:"window"`
	// Loop is the number of the first step that repeats, or 0.
	Loop     int64              `json:"loop"`
	Blamed   pagePlace          `json:"blamed"`
	WaitsFor []explain.WaitEdge `json:"waitsFor"`
	Table    *pageTable         `json:"table"`

	Actors     map[trace.Actor]string `json:"actors"`
	Variables  []string               `json:"variables"`
	Semaphores []string               `json:"semaphores"`
	Monitors   []pageMonitorNames     `json:"monitors"`
	// Frames starts with the whole state before the first step shown.
	Frames []*pageFrame `json:"frames"`
}

type pageMonitorNames struct {
	Name       string   `json:"name"`
	Conditions []string `json:"conditions"`
}

type pageFrame struct {
	Number int64         `json:"n"`
	Actor  trace.Actor   `json:"actor"`
	Text   string        `json:"text"`
	Detail string        `json:"detail,omitempty"`
	Line   string        `json:"line,omitempty"`
	Output string        `json:"output,omitempty"`
	Wakes  []trace.Actor `json:"wakes,omitempty"`

	Processes  map[trace.Actor]pageProcess `json:"processes,omitempty"`
	Variables  map[int]string              `json:"variables,omitempty"`
	Semaphores map[int]pageSemaphore       `json:"semaphores,omitempty"`
	Monitors   map[int]pageMonitor         `json:"monitors,omitempty"`
}

type pageProcess struct {
	pagePlace
	// State is ready, blocked or ended.
	State    string         `json:"state"`
	Critical bool           `json:"critical,omitempty"`
	Status   string         `json:"status"`
	Next     string         `json:"next,omitempty"`
	PC       int32          `json:"pc"`
	Stack    []explain.Call `json:"stack,omitempty"`
	Buffer   []string       `json:"buffer,omitempty"`
}

type pageSemaphore struct {
	// State stands in place of the value for an object of C, as in "locked".
	State string        `json:"state,omitempty"`
	Value int64         `json:"value"`
	Queue []trace.Actor `json:"queue"`
}

type pageMonitor struct {
	Owner      trace.Actor     `json:"owner"`
	Entry      []trace.Actor   `json:"entry"`
	Next       []trace.Actor   `json:"next"`
	NextCount  int64           `json:"nextCount"`
	Conditions [][]trace.Actor `json:"conditions"`
}

func placeOf(program *vm.Program, at lang.Span) pagePlace {
	if file := slices.Index(program.Files, at.File); file >= 0 && at.End > 0 {
		return pagePlace{file, at.Line()}
	}
	return pagePlace{}
}

// film plays a schedule on a new machine, for the page to step through. finding and schedule may each be nil.
func film(m *vm.Machine, schedule *trace.Schedule, finding *explain.Finding, mostFrames int64) *pageSchedule {
	page := &pageSchedule{Kind: "schedule", Actors: map[trace.Actor]string{}}
	longestPlayed := playedPerFrame * mostFrames
	if finding != nil {
		longestPlayed = longestFailure
		page.Table = newPageTable(finding.Table())
		page.Kind, page.Message = finding.Kind.String(), Clean(finding.Message)
		page.Notes, page.Calls = cleanAll(finding.Notes), cleanAll(finding.Calls)
		page.Blamed = placeOf(m.Program, finding.Span)
		if page.Blamed.Line > 0 {
			page.Where = Clean(finding.Span.String())
		}
		for _, edge := range finding.WaitsFor {
			page.WaitsFor = append(page.WaitsFor, explain.WaitEdge{From: edge.From, To: edge.To, What: Clean(edge.What)})
		}
		if loop := finding.Replay.Loop; loop != nil {
			page.Loop = loop.First
		}
	}
	shown := trace.Schedule{}
	if schedule != nil {
		shown = *schedule
	}
	total := int64(len(shown.Steps)) + shown.Tail
	first := max(total-mostFrames, 0)
	if total > longestPlayed || schedule == nil {
		shown = trace.Schedule{Steps: shown.Steps[:min(int64(len(shown.Steps)), mostFrames)], Quantum: shown.Quantum}
		shown.Tail, first = min(total, mostFrames)-int64(len(shown.Steps)), 0
		page.Window, page.WaitsFor = "The run is too long to show whole; this is its start.", nil
	} else if first > 0 {
		page.Window = "These are the last " + words.Grouped(mostFrames) + " of " + words.Count(total, "step") + "."
	}
	m.KeepOutput = true
	camera := &camera{page: page, parts: explain.PartsOf(m.Program), first: first}
	trace.Player{OnMoment: camera.observe}.Play(context.Background(), m, &shown)
	camera.finish()
	return page
}

// camera fills in a pageSchedule while its schedule is played.
type camera struct {
	explain.Narrator
	page    *pageSchedule
	parts   explain.Parts
	first   int64
	moments []trace.Moment
	output  []byte
	printed int
}

func (c *camera) observe(r *trace.Replay, moment trace.Moment) {
	c.Narrator = explain.Narrator{Machine: r.Machine, Cast: r.Cast}
	if c.printed < mostPageOutput || moment.Number <= c.first {
		c.output = append(c.output, r.Machine.Out...)
		c.output = c.output[max(0, len(c.output)-mostPageOutput/4):]
	}
	r.Machine.Out = r.Machine.Out[:0]
	if moment.Number < c.first {
		return
	}
	frame := &pageFrame{
		Number:     moment.Number,
		Actor:      moment.Actor,
		Output:     Clean(string(c.output)),
		Processes:  map[trace.Actor]pageProcess{},
		Variables:  map[int]string{},
		Semaphores: map[int]pageSemaphore{},
		Monitors:   map[int]pageMonitor{},
	}
	c.printed, c.output = c.printed+len(c.output), c.output[:0]
	c.page.Frames, c.moments = append(c.page.Frames, frame), append(c.moments, moment)
	if moment.Number == c.first {
		c.captureAll(frame)
		return
	}
	for _, e := range moment.Events {
		if e.Kind == vm.Woke {
			frame.Wakes = append(frame.Wakes, e.To)
		} else if e.Kind == vm.Ended {
			frame.Processes[e.By] = pageProcess{State: "ended", Status: "ended"}
		}
		if e.Addr != 0 && e.Kind != vm.Read {
			c.captureCell(frame, e.Addr)
		}
	}
	for _, number := range r.Machine.Last.Touched {
		c.captureProcess(frame, r.Machine.Processes()[number])
	}
}

func (c *camera) captureAll(frame *pageFrame) {
	frame.Actor = trace.Nobody
	for _, p := range c.Machine.Processes() {
		c.captureProcess(frame, p)
	}
	for _, part := range slices.Concat(c.parts.Variables, c.parts.Semaphores) {
		c.captureCell(frame, part.Addr)
	}
	for _, monitor := range c.parts.Monitors {
		c.captureCell(frame, monitor.Addr)
	}
}

func (c *camera) captureProcess(frame *pageFrame, p *vm.Process) {
	const mostCalls = 6
	if !p.Alive() {
		return
	}
	view := pageProcess{
		pagePlace: placeOf(c.Machine.Program, c.Position(p)),
		State:     words.Either(p.Status == vm.Ready, "ready", "blocked"),
		Critical:  p.InCritical(),
		Status:    Clean(c.Status(p)),
		Next:      Clean(c.NextStep(p)),
		PC:        p.At(),
		Stack:     c.Stack(p, mostCalls),
		Buffer:    cleanAll(c.Buffer(p)),
	}
	for i := range view.Stack {
		view.Stack[i].Line = Clean(view.Stack[i].Line)
	}
	frame.Processes[c.Cast.Actor(p.ID)] = view
}

// holding finds the part that holds a cell, among parts in order of address.
func holding(parts []vm.Part, addr int32) (index int, found bool) {
	index = sort.Search(len(parts), func(i int) bool { return parts[i].Addr > addr }) - 1
	return index, index >= 0 && addr < parts[index].Addr+parts[index].Type.Size
}

func (c *camera) captureCell(frame *pageFrame, addr int32) {
	if i, found := holding(c.parts.Variables, addr); found {
		frame.Variables[i] = Clean(c.Show(c.parts.Variables[i]))
		return
	}
	if i, found := holding(c.parts.Semaphores, addr); found {
		part := c.parts.Semaphores[i]
		shown := pageSemaphore{Value: c.Machine.Cell(part.Addr), Queue: c.queue(part.Addr)}
		if c.Machine.Program.IsC() {
			shown.State = c.Show(part)
		}
		frame.Semaphores[i] = shown
		return
	}
	for i, monitor := range c.parts.Monitors {
		if _, done := frame.Monitors[i]; done || addr < monitor.Addr || addr >= monitor.Addr+monitor.Type.Size {
			continue
		}
		view := pageMonitor{
			Owner:      trace.Nobody,
			Entry:      c.queue(monitor.Addr + vm.MonitorMutex),
			Next:       c.queue(monitor.Addr + vm.MonitorNext),
			NextCount:  c.Machine.Cell(monitor.Addr + vm.MonitorNextCount),
			Conditions: [][]trace.Actor{},
		}
		if owner := c.Owner(monitor.Part); owner != nil {
			view.Owner = c.Cast.Actor(owner.ID)
		}
		for _, condition := range monitor.Conditions {
			view.Conditions = append(view.Conditions, c.queue(condition.Addr+vm.ConditionSleeping))
		}
		frame.Monitors[i] = view
	}
}

func (c *camera) queue(addr int32) []trace.Actor {
	const longestQueue = 200
	actors := []trace.Actor{}
	for _, p := range c.Machine.Queue(addr) {
		if len(actors) < longestQueue {
			actors = append(actors, c.Cast.Actor(p.ID))
		}
	}
	return actors
}

// finish words the steps last, when it is known which names collide.
func (c *camera) finish() {
	for i, frame := range c.page.Frames {
		if i > 0 {
			frame.Text = Clean(c.Describe(c.moments[i]))
			frame.Detail = Clean(c.ProtocolDetail(c.moments[i]))
			frame.Line = Clean(c.Line(c.moments[i]))
		}
		for actor := range frame.Processes {
			c.page.Actors[actor] = Clean(c.Cast.Name(actor))
		}
	}
	names := func(parts []vm.Part, skip int) []string {
		list := []string{}
		for _, part := range parts {
			list = append(list, part.Name[skip:])
		}
		return list
	}
	c.page.Variables, c.page.Semaphores = names(c.parts.Variables, 0), names(c.parts.Semaphores, 0)
	for _, monitor := range c.parts.Monitors {
		conditions := names(monitor.Conditions, len(monitor.Name)+1)
		c.page.Monitors = append(c.page.Monitors, pageMonitorNames{monitor.Name, conditions})
	}
}
