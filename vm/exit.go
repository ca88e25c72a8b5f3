package vm

import (
	"cmp"
	"slices"
)

// Exit describes the end of a C program.
type Exit struct {
	Status int
	// PC is the user's call of exit. After a return from main it is in the function that called main.
	PC int32
	// CutOff lists the other threads that had not ended.
	CutOff []int32
	// CutsOffDetached is set if one of them cannot be joined.
	CutsOffDetached bool
	// Standoff lists the instructions at which threads were waiting for signals that only each other could give.
	Standoff []int32
}

// NotableExits keeps, of the exits of many runs, those that deserve a note. Which it keeps does not depend on their order.
type NotableExits struct {
	// WithStatus has a status other than 0, and InStandoff has a Standoff. Either may be nil.
	WithStatus, InStandoff *Exit
}

// Add takes in an exit, which may be nil.
func (n *NotableExits) Add(exit *Exit) {
	if exit == nil {
		return
	}
	if exit.Status != 0 && exit.precedes(n.WithStatus) {
		n.WithStatus = exit
	}
	if len(exit.Standoff) > 0 && exit.precedes(n.InStandoff) {
		n.InStandoff = exit
	}
}

// Merge takes in what another has kept.
func (n *NotableExits) Merge(other NotableExits) {
	n.Add(other.WithStatus)
	n.Add(other.InStandoff)
}

func (e *Exit) precedes(other *Exit) bool {
	return other == nil ||
		cmp.Or(cmp.Compare(e.PC, other.PC), cmp.Compare(e.Status, other.Status), slices.Compare(e.Standoff, other.Standoff)) < 0
}
