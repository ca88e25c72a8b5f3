package report

import (
	"fmt"
	"strings"

	"mvm/internal/words"
	"mvm/runtime/explain"
	"mvm/vm"
)

// Processes adds a line for each process.
func (p *Printer) Processes(n explain.Narrator) {
	rows := [][]string{{"#", "process", "line", "state", "next step"}}
	for _, process := range n.Machine.Processes() {
		if !process.Alive() {
			continue
		}
		status := n.Status(process) + words.Either(process.Daemon, ", daemon", "")
		if process.Priority != 0 {
			status += fmt.Sprintf(", priority %d", process.Priority)
		}
		rows = append(rows, []string{
			fmt.Sprint(process.ID), n.Cast.NameOf(process.ID), n.PositionLine(process), status, n.NextStep(process),
		})
		if stores := n.Buffer(process); len(stores) > 0 {
			rows = append(rows, []string{"", "", "", "store buffer: " + strings.Join(stores, ", ")})
		}
	}
	if len(rows) == 1 {
		p.Line("There are no processes.")
		return
	}
	p.Columns("", rows)
}

// Variables adds the shared variables.
func (p *Printer) Variables(n explain.Narrator) {
	parts, moreBlocks := n.Parts()
	if len(parts.Variables)+len(parts.Semaphores)+len(parts.Monitors) == 0 {
		p.Line("There are no shared variables.")
	}
	for _, part := range append(parts.Variables, parts.Semaphores...) {
		p.Line("%s = %s", part.Name, n.Show(part))
	}
	if moreBlocks {
		p.Line("… and more blocks in the heap")
	}
	hidden := func(first, count int32) {
		var cells []string
		for addr := first; addr < first+count; addr++ {
			cells = append(cells, fmt.Sprintf("%s = %d", n.Machine.Program.CellAt(addr).Name, n.Machine.Cell(addr)))
		}
		p.Write(Faint, strings.Join(cells, ", "))
		p.Line("")
	}
	for _, monitor := range parts.Monitors {
		hidden(monitor.Addr, vm.MonitorNextCount+1)
		for _, condition := range monitor.Conditions {
			hidden(condition.Addr, condition.Type.Size)
		}
	}
}

// Stack adds a process's calls with their variables.
func (p *Printer) Stack(n explain.Narrator, process *vm.Process) {
	const mostCalls = 40
	for _, call := range n.Stack(process, mostCalls) {
		p.Line("%s, line %s", call.Function, call.Line)
		for _, local := range call.Locals {
			p.Line("  %s = %s", local.Name, local.Value)
		}
	}
	if stores := n.Buffer(process); len(stores) > 0 {
		p.Line("store buffer: %s", strings.Join(stores, ", "))
	}
}

// Synchronization adds every semaphore and monitor with its queues.
func (p *Printer) Synchronization(n explain.Narrator) {
	parts, _ := n.Parts()
	queue := func(addr int32) string {
		names := queueNames(n, addr)
		return words.Either(len(names) == 0, "empty", strings.Join(names, ", "))
	}
	var rows [][]string
	for _, semaphore := range parts.Semaphores {
		if n.Machine.Program.IsC() {
			state := semaphore.Type.Name + " " + semaphore.Name + " = " + n.Show(semaphore)
			rows = append(rows, []string{state, "waiting: " + queue(semaphore.Addr)})
			continue
		}
		state := fmt.Sprintf("semaphore %s = %d", semaphore.Name, n.Machine.Cell(semaphore.Addr))
		rows = append(rows, []string{state, "queue: " + queue(semaphore.Addr)})
	}
	p.Columns("", rows)
	for _, monitor := range parts.Monitors {
		owner := "nobody"
		if inside := n.Owner(monitor.Part); inside != nil {
			owner = n.Cast.NameOf(inside.ID)
		}
		p.Line("monitor %s", monitor.Name)
		rows = [][]string{
			{"owner", owner},
			{"entry queue", queue(monitor.Addr + vm.MonitorMutex)},
			{"next queue", queue(monitor.Addr + vm.MonitorNext)},
			{"next_count", fmt.Sprint(n.Machine.Cell(monitor.Addr + vm.MonitorNextCount))},
		}
		for _, condition := range monitor.Conditions {
			name := strings.TrimPrefix(condition.Name, monitor.Name+".")
			rows = append(rows, []string{"condition " + name, queue(condition.Addr + vm.ConditionSleeping)})
		}
		p.Columns("  ", rows)
	}
	if len(parts.Semaphores)+len(parts.Monitors) == 0 {
		p.Line("There are no semaphores or monitors.")
	}
}

func queueNames(n explain.Narrator, addr int32) (names []string) {
	for _, p := range n.Machine.Queue(addr) {
		names = append(names, n.Cast.NameOf(p.ID))
	}
	return names
}
