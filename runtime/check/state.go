package check

import (
	"encoding/binary"
	"slices"

	"mvm/vm"
)

// state is a machine's state in the form that the search works on.
type state struct {
	header int64
	output uint32 // see outputs
	// processes holds each one's recordID.
	processes []recordID
	// cells has a slot for each shared cell that some run has changed, holding
	// its difference from the first value. Slots past the end hold 0.
	cells []int64
}

func (s *state) copyFrom(from *state) {
	s.header, s.output = from.header, from.output
	s.processes = append(s.processes[:0], from.processes...)
	s.cells = append(s.cells[:0], from.cells...)
}

func (s *state) cell(slot int32) int64 {
	if uint(slot) < uint(len(s.cells)) {
		return s.cells[slot]
	}
	return 0
}

func (s *state) setCell(slot int32, difference int64) {
	for int(slot) >= len(s.cells) {
		s.cells = append(s.cells, 0)
	}
	s.cells[slot] = difference
}

// sortProcesses picks one of the states that differ only in which process has which number.
// Process 0 stays, and so does the pinned one.
func (s *state) sortProcesses(pinned int) {
	if pinned == 0 {
		sortRecords(s.processes[min(1, len(s.processes)):])
		return
	}
	own := s.processes[pinned]
	others := slices.Delete(s.processes, pinned, pinned+1)
	sortRecords(others[1:])
	s.processes = slices.Insert(others, pinned, own)
}

func sortRecords(others []recordID) {
	if len(others) > 32 {
		slices.SortFunc(others, func(a, b recordID) int { return int(b) - int(a) })
		return
	}
	for i := 1; i < len(others); i++ {
		id, j := others[i], i
		for ; j > 0 && others[j-1] < id; j-- {
			others[j] = others[j-1]
		}
		others[j] = id
	}
}

func appendNumber(out []byte, n uint64) []byte {
	if n < 0x80 {
		return append(out, byte(n))
	}
	return binary.AppendUvarint(out, n)
}

// encode appends the bytes that stand for the state.
func (s *state) encode(out []byte) []byte {
	processes, cells := s.processes, s.cells
	for len(processes) > 0 && processes[len(processes)-1] == freeRecord {
		processes = processes[:len(processes)-1]
	}
	for len(cells) > 0 && cells[len(cells)-1] == 0 {
		cells = cells[:len(cells)-1]
	}
	if s.header == 0 && s.output == 0 {
		out = appendNumber(out, uint64(len(processes))<<1)
	} else {
		out = appendNumber(appendNumber(appendNumber(out, uint64(len(processes))<<1|1), uint64(s.header)), uint64(s.output))
	}
	for _, id := range processes {
		out = appendNumber(out, uint64(id))
	}
	for _, difference := range cells {
		out = appendNumber(out, uint64(difference<<1^difference>>63))
	}
	return out
}

func takeNumber(key []byte) (uint64, []byte) {
	if key[0] < 0x80 {
		return uint64(key[0]), key[1:]
	}
	n, size := binary.Uvarint(key)
	return n, key[size:]
}

func (s *state) decode(key []byte) {
	var n, header, output uint64
	count, key := takeNumber(key)
	if count&1 == 1 {
		header, key = takeNumber(key)
		output, key = takeNumber(key)
	}
	s.header, s.output, s.processes, s.cells = int64(header), uint32(output), s.processes[:0], s.cells[:0]
	for range count >> 1 {
		n, key = takeNumber(key)
		s.processes = append(s.processes, recordID(n))
	}
	for len(key) > 0 {
		n, key = takeNumber(key)
		s.cells = append(s.cells, int64(n>>1)^-int64(n&1))
	}
}

// recordID numbers the distinct states that single processes have been in.
type recordID = uint32

const (
	freeRecord    recordID = 0
	unknownRecord recordID = 1<<32 - 1
)

// record is the state of one process, with what the search asks about it most.
type record struct {
	status vm.Status
	// keepsAlive is set if the program cannot end before it does.
	keepsAlive        bool
	inCritical, waits bool
	// contends is set if it is in a critical section or may enter one.
	contends bool
	// accesses is set if its next step may use a variable, and heldBack if that waits for room in its store buffer.
	accesses, heldBack bool
	// cacheable is set if its next step depends on nothing but the record, its cell and that cell's queue.
	cacheable    bool
	independence independence
	next         vm.Intent
	waitsOn      int32
	parent       int32
	variable     uint64 // the bit of next.Addr in a footprint
	future       vm.Footprint
	packed       []byte
}

// outputs numbers what runs have printed, each as an earlier output and one more piece.
type outputs struct {
	ids    map[outputPiece]uint32
	pieces []outputPiece
	bytes  int64
}

type outputPiece struct {
	before uint32
	text   string
}

func (o *outputs) extend(before uint32, text []byte) uint32 {
	piece := outputPiece{before, string(text)}
	id, known := o.ids[piece]
	if !known {
		const entryBytes = 120
		o.pieces = append(o.pieces, piece)
		id = uint32(len(o.pieces))
		o.ids[piece] = id
		o.bytes += int64(len(text)) + entryBytes
	}
	return id
}

func (o *outputs) text(id uint32) string {
	var pieces []string
	for ; id != 0; id = o.pieces[id-1].before {
		pieces = append(pieces, o.pieces[id-1].text)
	}
	var text []byte
	for _, piece := range slices.Backward(pieces) {
		text = append(text, piece...)
	}
	return string(text)
}
