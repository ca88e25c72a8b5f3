package vm

import "mvm/internal/cabi"

// This file has what a C program gets from outside: the time, and random numbers.
//
// A clock in the state would make every endless program's states endless too. So
// a program has one only if the time can steer it, as in while (time(NULL) < end).
// One that only prints the time, or makes deadlines of it, sees what its scheduler
// has passed to SetTime; a search passes nothing, and its time stands still.

const microsecondsPerSecond = 1_000_000

// SetTime gives the microseconds that have passed, for a C program to show. They steer nothing.
func (m *Machine) SetTime(now int64) { m.now = now }

func (m *Machine) timeOfDay() int64 {
	if clock := m.Program.C.Clock; clock != 0 {
		return cabi.Epoch*microsecondsPerSecond + m.memory[clock]
	}
	return cabi.Epoch*microsecondsPerSecond + m.now
}

func (m *Machine) advanceClock(p *Process, clock int32, atLeast int64) int64 {
	m.memory[clock] = min(max(m.memory[clock]+1, atLeast), cabi.Dozing/2)
	m.access(p, clock, true)
	m.Last.Effect = true
	m.record(p, Event{Kind: Passed, New: m.memory[clock]})
	return m.memory[clock]
}

func deadline(seconds, nanoseconds int64) int64 {
	const farthest = cabi.Dozing / 2 / microsecondsPerSecond
	if nanoseconds < 0 || nanoseconds >= 1000*microsecondsPerSecond {
		return cabi.BadDeadline
	}
	return min(max(seconds, 0), farthest)*microsecondsPerSecond + (nanoseconds+999)/1000
}

// sampler is a Chooser that goes through all the answers, and so must be told when only the first few are wanted.
type sampler interface{ chooseAmong(few int64) int64 }

func (o *Odometer) chooseAmong(few int64) int64 { return o.Choose(few) }

// valuesSampled is how many values a search tries of a range too large to try whole.
const valuesSampled = 4

// draw gives a random number below n. A run may get any, and a search tries those that can make a difference.
func (m *Machine) draw(p *Process, n int64, bearing cabi.Bearing) int64 {
	if n == 0 {
		m.fail(p, RuntimeError, "division by zero: %s takes a remainder by 0", m.operand(p))
		return 0
	}
	n = min(max(n, -n), 1<<31)
	matters := bearing == cabi.OnControl || bearing == cabi.OnOutput && m.KeepOutput
	var answer int64
	switch search, samples := m.Chooser.(sampler); {
	case !samples || n == 1 || matters && n <= cabi.MostValuesTried:
		answer = m.choose(n)
	case matters:
		answer = search.chooseAmong(valuesSampled)
	default:
		answer = search.chooseAmong(1)
	}
	if n > cabi.MostValuesTried {
		answer = samplesFirst(answer, n)
		// A loop that waits for a value which was not tried must not be taken for a livelock.
		m.Last.Effect = m.Last.Effect || bearing == cabi.OnControl
	}
	m.record(p, Event{Kind: Passed, Old: n, New: answer})
	return answer
}

// samplesFirst reorders the numbers below n so that they begin with 0, 1, the middle and the last.
func samplesFirst(answer, n int64) int64 {
	switch answer {
	case 2:
		return n / 2
	case 3:
		return n - 1
	case n / 2:
		return 2
	case n - 1:
		return 3
	}
	return answer
}

func (m *Machine) disturb(p *Process) { m.Last.Disturbed = append(m.Last.Disturbed, p.ID) }
