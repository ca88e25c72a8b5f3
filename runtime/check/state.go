package check

import (
	"encoding/binary"
	"slices"
)

// state is a machine's state in the form that the search works on.
type state struct {
	header int64
	output uint32 // see outputs
	// turn is 0 unless preemptions are counted; see cover.go.
	turn turn
	// processes holds each one's recordID.
	processes []recordID
	// cells has a slot for each shared cell that some run has changed, holding
	// its difference from the first value. Slots past the end hold 0.
	cells []int64
}

func (s *state) copyFrom(from *state) {
	s.header, s.output, s.turn = from.header, from.output, from.turn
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
	if s.header == 0 && s.output == 0 && s.turn == 0 {
		out = appendNumber(out, uint64(len(processes))<<1)
	} else {
		for _, n := range [...]uint64{uint64(len(processes))<<1 | 1, uint64(s.header), uint64(s.output), uint64(s.turn)} {
			out = appendNumber(out, n)
		}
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
	var n, header, output, turnTaken uint64
	count, key := takeNumber(key)
	if count&1 == 1 {
		header, key = takeNumber(key)
		output, key = takeNumber(key)
		turnTaken, key = takeNumber(key)
	}
	s.header, s.output, s.turn = int64(header), uint32(output), turn(turnTaken)
	s.processes, s.cells = s.processes[:0], s.cells[:0]
	for range count >> 1 {
		n, key = takeNumber(key)
		s.processes = append(s.processes, recordID(n))
	}
	for len(key) > 0 {
		n, key = takeNumber(key)
		s.cells = append(s.cells, int64(n>>1)^-int64(n&1))
	}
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
