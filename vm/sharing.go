package vm

// Sharing says who may be inside a critical section together. It is the operand C of CriticalEnter.
type Sharing int32

const (
	Exclusive    Sharing = iota // nobody
	AmongReaders                // others that are AmongReaders
	WithinGroup                 // others of the same group, which is its first register
)
