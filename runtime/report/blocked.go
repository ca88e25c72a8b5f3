package report

import (
	"mvm/runtime/explain"
	"mvm/runtime/trace"
)

// BlockedProcess says in JSON where a process of a deadlock waits, so that an editor can mark the line.
type BlockedProcess struct {
	Process string `json:"process"`
	Status  string `json:"status"`
	File    string `json:"file"`
	Line    int    `json:"line"`
	Column  int    `json:"column"`
}

func blockedIn(f *explain.Finding) (blocked []BlockedProcess) {
	waits := map[trace.Actor]bool{}
	for _, edge := range f.WaitsFor {
		waits[edge.From] = true
	}
	for _, p := range f.Machine.Processes() {
		actor := f.Cast.Actor(p.ID)
		if !p.Alive() || !waits[actor] {
			continue
		}
		if at := f.Position(p); at.File != nil {
			blocked = append(blocked, BlockedProcess{f.Cast.Name(actor), f.Status(p), at.File.Name, at.Line(), at.Column()})
		}
	}
	return blocked
}
