package trace

import (
	"slices"

	"github.com/zeebo/xxh3"

	"mvm/runtime/sched"
)

// This file has the ways in which Shrink makes candidates of its best schedule.

func (s *shrinker) tryJoined(parts ...[]action) bool {
	s.candidate = s.candidate[:0]
	for _, part := range parts {
		s.candidate = append(s.candidate, part...)
	}
	return s.try(s.candidate)
}

// cutCycles drops the steps between two visits to one state.
func (s *shrinker) cutCycles() {
	m := s.m
	m.CopyFrom(s.start)
	// The hash is a sum over cells and processes, so that a step costs only what it touched. try checks the result.
	var hash uint64
	var packed []byte
	parts := map[int32]uint64{}
	update := func(part int32, content uint64) {
		if content != 0 {
			mixer := sched.Random(content ^ uint64(part)<<32)
			content = mixer.Bits()
		}
		hash, parts[part] = hash+content-parts[part], content
	}
	lastVisit, hashes := map[uint64]int{}, make([]uint64, len(s.best))
	for i, a := range s.best {
		hashes[i], lastVisit[hash] = hash, i
		s.script.Play(m, a.Step)
		for _, access := range m.Last.Accesses {
			update(access.Addr, uint64(m.Cell(access.Addr)-s.start.Cell(access.Addr)))
		}
		for _, number := range m.Last.Touched {
			packed = m.PackProcess(packed[:0], m.Processes()[number], 0)
			update(^number, xxh3.Hash(packed))
			s.effort -= int64(len(packed) / 64)
		}
		if s.effort <= 0 {
			return
		}
	}
	var kept []action
	for i := 0; i < len(s.best); i++ {
		i = lastVisit[hashes[i]]
		kept = append(kept, s.best[i])
	}
	s.try(kept)
}

// shortenPrefix keeps only the start, and leaves the rest to run without preemption.
func (s *shrinker) shortenPrefix() {
	for length := 0; length < len(s.best); length += 1 + length/2 {
		if s.tryJoined(s.best[:length]) {
			return
		}
	}
}

// dropActors leaves out processes: half of them at a time, then a quarter, down to single ones.
func (s *shrinker) dropActors() {
	count := int32(0)
	for _, a := range s.best {
		count = max(count, a.serial+1)
	}
	for size := count / 2; size > 0 && s.effort > 0; size /= 2 {
		for first := int32(1); first < count && s.effort > 0; first += size {
			dropped := func(a action) bool { return a.serial >= first && a.serial < first+size }
			s.candidate = slices.DeleteFunc(append(s.candidate[:0], s.best...), dropped)
			s.effort -= int64(len(s.best) / 8)
			if len(s.candidate) < len(s.best) {
				s.try(s.candidate)
			}
		}
	}
}

// dropChunks leaves out stretches of steps, from long to short.
func (s *shrinker) dropChunks() {
	// Long schedules get only their large chunks tried, so that the other passes get a turn.
	floor := s.effort / 2
	for size := len(s.best) / 2; size > 0 && s.effort > floor; size = min(size-1, max(size/2, 8)) {
		stride := size
		if size <= 8 {
			stride = 1
		}
		for start := 0; start+size <= len(s.best) && s.effort > floor; {
			if !s.tryJoined(s.best[:start], s.best[start+size:]) {
				start += stride
			}
		}
	}
}

func (s *shrinker) turnEnd(start int) int {
	end := start
	for end < len(s.best) && s.best[end].serial == s.best[start].serial {
		end++
	}
	return end
}

// mergeTurns moves a process's turn next to its following one, either way round.
func (s *shrinker) mergeTurns() {
	for start := 0; start < len(s.best) && s.effort > 0; {
		end := s.turnEnd(start)
		next := end
		for next < len(s.best) && s.best[next].serial != s.best[start].serial {
			next++
		}
		nextEnd := s.turnEnd(next)
		before, turn, between := s.best[:start], s.best[start:end], s.best[end:next]
		nextTurn, after := s.best[next:nextEnd], s.best[nextEnd:]
		pulledBack := len(nextTurn) > 0 && s.tryJoined(before, turn, nextTurn, between, after)
		if !pulledBack && !s.tryJoined(before, between, turn, nextTurn, after) {
			start = end
		}
	}
}
