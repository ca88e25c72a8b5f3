package report

import (
	"mvm/runtime/explain"
	"mvm/runtime/trace"
	"mvm/vm"
)

// BlockedProcess says in JSON where a process of a deadlock waits, so that an editor can mark the line.
type BlockedProcess struct {
	Process string `json:"process"`
	Status  string `json:"status"`
	File    string `json:"file"`
	Line    int    `json:"line"`
	Column  int    `json:"column"`
}

// blockedIn leaves out one that only awaits the end of another and keeps nobody waiting, as main mostly does.
func blockedIn(f *explain.Finding) (blocked []BlockedProcess) {
	waits, isWaitedFor := map[trace.Actor]bool{}, map[trace.Actor]bool{}
	for _, edge := range f.WaitsFor {
		waits[edge.From], isWaitedFor[edge.To] = true, true
	}
	for _, p := range f.Machine.Processes() {
		actor := f.Cast.Actor(p.ID)
		isBystander := p.Status == vm.Joining && !isWaitedFor[actor]
		if !p.Alive() || !waits[actor] || isBystander {
			continue
		}
		if at := f.Position(p); at.File != nil {
			blocked = append(blocked, BlockedProcess{f.Cast.Name(actor), f.Status(p), at.File.Name, at.Line(), at.Column()})
		}
	}
	return blocked
}
