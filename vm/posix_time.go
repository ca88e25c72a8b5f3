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
func (m *Machine) draw(p *Process, in *Instr) int64 {
	n, bearing := p.register(in.B), cabi.Bearing(in.C)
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
		middle := n / 2
		if limit := int64(in.D); limit > 1 && limit < n-1 {
			middle = limit
		}
		answer = swapped(swapped(answer, 3, n-1), 2, middle) // so the first answers are 0, 1, the middle and the last
		// A loop that waits for a value which was not tried must not be taken for a livelock.
		m.Last.Effect = m.Last.Effect || cabi.IsSampled(in.C, in.D)
	}
	m.record(p, Event{Kind: Passed, Old: n, New: answer})
	return answer
}

func swapped(value, one, other int64) int64 {
	switch value {
	case one:
		return other
	case other:
		return one
	}
	return value
}

func (m *Machine) disturb(p *Process) { m.Last.Disturbed = append(m.Last.Disturbed, p.ID) }
