// Package answers notes the choices that are made within a step, so that the step can be taken again.
package answers

import "mvm/vm"

// Log is a vm.Chooser that passes each question on, and notes the answer.
type Log struct {
	Asks  vm.Chooser
	given []int64
}

// Choose implements vm.Chooser.
func (l *Log) Choose(n int64) int64 {
	answer := l.Asks.Choose(n)
	l.given = append(l.given, answer)
	return answer
}

// Take gives the answers since it was last called.
func (l *Log) Take() []int64 {
	given := l.given
	l.given = nil
	return given
}
