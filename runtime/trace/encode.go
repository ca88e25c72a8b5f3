package trace

import (
	"encoding/base64"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strings"

	"mvm/vm"
)

// The format is described in docs/schedules.md. Strings that users have stored
// must keep opening, so a change needs a new version beside this one.
const (
	versionPrefix = "1-"
	checksumBytes = 3
)

// String encodes the schedule in letters, digits, - and _.
func (s *Schedule) String() string {
	var w bitWriter
	s.Setup.write(&w)
	w.number(uint64(s.Kind))
	if s.Kind.NeedsLoop() {
		w.number(uint64(s.Loop))
		w.number(uint64(s.Victim))
	}
	w.number(uint64(s.Quantum))
	w.number(uint64(s.Tail))
	for rest := s.Steps; len(rest) > 0; {
		step, count := rest[0], 1
		for len(step.Answers) == 0 && count < len(rest) && rest[count].Move == step.Move && len(rest[count].Answers) == 0 {
			count++
		}
		rest = rest[count:]
		w.number(uint64(count))
		w.number(uint64(step.Move.Process()))
		entry := uint64(step.Move - vm.StepOf(step.Move.Process()))
		if w.flag(entry > 0 || len(step.Answers) > 0) {
			w.number(entry)
			w.number(uint64(len(step.Answers)))
			for _, answer := range step.Answers {
				w.number(uint64(answer))
			}
		}
	}
	w.number(0)
	s.writeSettings(&w)
	return versionPrefix + base64.RawURLEncoding.EncodeToString(append(w.bytes, checksum(w.bytes)...))
}

func (s *Setup) write(w *bitWriter) {
	if m := s.Modes; w.flag(m != vm.Modes{}) {
		for _, number := range []int{int(m.Memory), m.StoreBuffer, int(m.Semaphores), int(m.Monitors), int(m.Scheduler)} {
			w.number(uint64(number))
		}
		w.flag(m.Preempt)
		w.flag(m.Races)
	}
	if w.flag(len(s.Defines) > 0 || s.Dialect != "" || s.Encoding != "") {
		w.text(s.Dialect)
		w.text(s.Encoding)
		w.number(uint64(len(s.Defines)))
		for _, name := range slices.Sorted(maps.Keys(s.Defines)) {
			w.text(name)
			w.text(s.Defines[name])
		}
	}
}

func checksum(data []byte) []byte {
	sum := crc32.ChecksumIEEE(data)
	return []byte{byte(sum >> 16), byte(sum >> 8), byte(sum)}
}

var errDamaged = errors.New("this schedule is damaged: a character is missing, extra or changed; copy it again, whole")

// Parse decodes what String made. White space, as from a wrapped line, is passed over.
func Parse(text string) (*Schedule, error) { return ParseAtMost(text, MaxSteps) }

// ParseAtMost is Parse for a caller that is short of memory, since a few letters can stand for millions of steps.
func ParseAtMost(text string, mostListed int) (*Schedule, error) {
	text = strings.TrimPrefix(strings.Join(strings.Fields(text), ""), "\ufeff")
	payload, isCurrent := strings.CutPrefix(text, versionPrefix)
	if !isCurrent {
		if version, _, found := strings.Cut(text, "-"); found && version != "" && len(version) < 4 && strings.Trim(version, "0123456789") == "" {
			return nil, fmt.Errorf("this schedule has format %s, which this mvm does not know; it may come from a newer one", version)
		}
		return nil, errors.New("this is neither a schedule, which starts with 1-, nor a file that holds one")
	}
	data, err := base64.RawURLEncoding.Strict().DecodeString(payload)
	end := len(data) - checksumBytes
	if err != nil || end < 1 || !slices.Equal(checksum(data[:end]), data[end:]) {
		return nil, errDamaged
	}
	r := bitReader{bytes: data[:end]}
	s := &Schedule{Setup: readSetup(&r), Kind: vm.FailureKind(r.number(int64(vm.FailureKinds) - 1))}
	if s.Kind.NeedsLoop() {
		s.Loop, s.Victim = int(r.number(MaxSteps)), int32(r.number(vm.MaxJudged-1))
	}
	s.Quantum, s.Tail = int(r.number(math.MaxInt32)), r.number(math.MaxInt64/2)
	for count := r.number(MaxSteps); count > 0; count = r.number(int64(MaxSteps - len(s.Steps))) {
		if len(s.Steps)+int(count) > mostListed {
			return nil, fmt.Errorf("this schedule has more than %d steps, which is too many", mostListed)
		}
		step := Step{Move: vm.StepOf(int32(r.number(vm.MaxProcesses)))}
		if r.flag() {
			step.Move += vm.Move(r.number(vm.MaxStoreBuffer))
			for range r.number(r.bitsLeft()) {
				step.Answers = append(step.Answers, r.number(math.MaxInt64))
			}
		}
		s.Steps = append(s.Steps, slices.Repeat([]Step{step}, int(count))...)
	}
	unknown := s.readSettings(&r)
	if r.broken || s.Loop > len(s.Steps) {
		return nil, errDamaged
	}
	if unknown != "" {
		return nil, fmt.Errorf("this schedule has the setting %q, which this mvm does not know; "+
			"it may come from a newer one", unknown)
	}
	return s, nil
}

func readSetup(r *bitReader) (s Setup) {
	if r.flag() {
		s.Modes = vm.Modes{
			Memory:      vm.MemoryModel(r.number(int64(vm.PSO))),
			StoreBuffer: int(r.number(vm.MaxStoreBuffer)),
			Semaphores:  vm.SemaphoreKind(r.number(int64(vm.Busy))),
			Monitors:    vm.MonitorKind(r.number(int64(vm.Mesa))),
			Scheduler:   vm.SchedulerKind(r.number(int64(vm.Priority))),
			Preempt:     r.flag(),
			Races:       r.flag(),
		}
	}
	if r.flag() {
		s.Dialect, s.Encoding = r.text(), r.text()
		for range r.number(r.bitsLeft()) {
			if s.Defines == nil {
				s.Defines = map[string]string{}
			}
			name := r.text()
			s.Defines[name] = r.text()
		}
	}
	return s
}

type bitWriter struct {
	bytes []byte
	count int
}

func (w *bitWriter) flag(bit bool) bool {
	if w.count%8 == 0 {
		w.bytes = append(w.bytes, 0)
	}
	if bit {
		w.bytes[w.count/8] |= 0x80 >> (w.count % 8)
	}
	w.count++
	return bit
}

func (w *bitWriter) fixed(value uint64, width int) {
	for i := width - 1; i >= 0; i-- {
		w.flag(value>>i&1 == 1)
	}
}

// number writes n+1 in Elias's gamma code, in which small numbers are short.
func (w *bitWriter) number(n uint64) {
	width := bits.Len64(n + 1)
	w.fixed(0, width-1)
	w.fixed(n+1, width)
}

func (w *bitWriter) text(s string) {
	w.number(uint64(len(s)))
	for i := range len(s) {
		w.fixed(uint64(s[i]), 8)
	}
}

// bitReader gives zeros once it is broken, so callers check only at the end.
type bitReader struct {
	bytes  []byte
	count  int
	broken bool
}

func (r *bitReader) bitsLeft() int64 { return int64(8*len(r.bytes) - r.count) }

func (r *bitReader) flag() bool {
	if r.broken = r.broken || r.bitsLeft() == 0; r.broken {
		return false
	}
	r.count++
	return r.bytes[(r.count-1)/8]&(0x80>>((r.count-1)%8)) != 0
}

func (r *bitReader) fixed(value uint64, width int) uint64 {
	for range width {
		if value <<= 1; r.flag() {
			value++
		}
	}
	return value
}

func (r *bitReader) number(most int64) int64 {
	width := 0
	for !r.flag() && width < 64 {
		width++
	}
	n := r.fixed(1, width) - 1
	if r.broken = r.broken || width == 64 || n > uint64(most); r.broken {
		return 0
	}
	return int64(n)
}

func (r *bitReader) text() string {
	text := make([]byte, r.number(r.bitsLeft()/8))
	for i := range text {
		text[i] = byte(r.fixed(0, 8))
	}
	return string(text)
}
