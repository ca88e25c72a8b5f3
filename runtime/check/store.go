package check

import (
	"bytes"
	"unsafe"

	"github.com/zeebo/xxh3"
)

// stateID numbers states in the order they were found, which is breadth first.
type stateID = uint32

// store is the set of states seen. It keeps every state whole, so a hash
// collision costs only time. States lie in pages, which never move.
type store struct {
	// table is open addressing over a state's hash in the high half and its id + 1 in the low.
	table     []uint64
	shift     uint // from a hash to its slot
	pages     []*page
	count     uint32
	dataBytes int64
}

const (
	pageStates = 1 << 12
	// maxPageBytes keeps a page's offsets within 32 bits.
	maxPageBytes = 1 << 31
	// maxStates keeps the table's size within the 32 bits of hash that it stores.
	maxStates = 3 << 30
)

type page struct {
	ends    [pageStates]uint32
	parents [pageStates]stateID
	data    []byte
}

func newStore() *store { return &store{table: make([]uint64, 1<<10), shift: 32 - 10} }

func (s *store) key(id stateID) []byte {
	p, i := s.pages[id/pageStates], id%pageStates
	start := uint32(0)
	if i > 0 {
		start = p.ends[i-1]
	}
	return p.data[start:p.ends[i]]
}

func (s *store) parent(id stateID) stateID { return s.pages[id/pageStates].parents[id%pageStates] }

// peek reads where a hash would go. Done for a whole batch, it lets the cache misses overlap.
func (s *store) peek(hash uint32) uint64 { return s.table[hash>>s.shift] }

func hashOf(key []byte) uint32 { return uint32(xxh3.Hash(key)) }

// depth counts the steps from the first state, up to most.
func (s *store) depth(id stateID, most int) (depth int) {
	for ; id != 0 && depth < most; id = s.parent(id) {
		depth++
	}
	return depth
}

// find returns the id of a state, or wayOut if it is not there.
func (s *store) find(key []byte) stateID {
	hash, mask := hashOf(key), uint32(len(s.table)-1)
	for slot := hash >> s.shift; s.table[slot] != 0; slot = (slot + 1) & mask {
		if entry := s.table[slot]; uint32(entry>>32) == hash && bytes.Equal(s.key(uint32(entry)-1), key) {
			return uint32(entry) - 1
		}
	}
	return wayOut
}

// add returns the id of a state, giving it the next one if it is new.
func (s *store) add(key []byte, hash uint32, parent stateID) stateID {
	mask := uint32(len(s.table) - 1)
	slot := hash >> s.shift
	for ; s.table[slot] != 0; slot = (slot + 1) & mask {
		if entry := s.table[slot]; uint32(entry>>32) == hash && bytes.Equal(s.key(uint32(entry)-1), key) {
			return uint32(entry) - 1
		}
	}
	id := s.count
	s.count++
	s.table[slot] = uint64(hash)<<32 | uint64(s.count)
	if id%pageStates == 0 {
		s.addPage()
	}
	p := s.pages[id/pageStates]
	before := cap(p.data)
	p.data = append(p.data, key...)
	s.dataBytes += int64(cap(p.data) - before)
	p.ends[id%pageStates], p.parents[id%pageStates] = uint32(len(p.data)), parent
	if s.crowded(0) {
		s.grow()
	}
	return id
}

func (s *store) addPage() {
	p := &page{}
	if len(s.pages) > 0 {
		last := len(s.pages[len(s.pages)-1].data)
		p.data = make([]byte, 0, min(last+last/32, 1<<24))
		s.dataBytes += int64(cap(p.data))
	}
	s.pages = append(s.pages, p)
}

func (s *store) crowded(more int) bool { return int(s.count)+more > len(s.table)/4*3 }

// grow needs no rehashing, and walks both tables in order, since a slot is a prefix of the stored hash.
func (s *store) grow() {
	old := s.table
	s.table, s.shift = make([]uint64, 2*len(old)), s.shift-1
	mask := uint32(len(s.table) - 1)
	for _, entry := range old {
		if entry != 0 {
			slot := uint32(entry>>32) >> s.shift
			for s.table[slot] != 0 {
				slot = (slot + 1) & mask
			}
			s.table[slot] = entry
		}
	}
}

// bytesWith is the memory in use, at its peak, if some more states are added.
func (s *store) bytesWith(more int) int64 {
	tables := int64(len(s.table)) * 8
	if s.crowded(more) {
		tables *= 3
	}
	last := int64(len(s.pages[len(s.pages)-1].data))
	if last > maxPageBytes {
		return 1 << 62
	}
	return tables + s.dataBytes + last + int64(len(s.pages))*int64(unsafe.Sizeof(page{}))
}

// paged is a list that grows without copying, so it never needs twice its memory.
type paged[T any] struct {
	chunks []*[pageStates]T
	length int
}

func (p *paged[T]) add(item T) {
	if p.length%pageStates == 0 {
		p.chunks = append(p.chunks, new([pageStates]T))
	}
	p.chunks[p.length/pageStates][p.length%pageStates] = item
	p.length++
}

func (p *paged[T]) at(i int) T { return p.chunks[uint(i)/pageStates][uint(i)%pageStates] }

func (p *paged[T]) bytes() int64 {
	var item T
	return int64(p.length) * int64(unsafe.Sizeof(item))
}

type bitset []uint64

func (b bitset) has(i uint32) bool { return int(i/64) < len(b) && b[i/64]&(1<<(i%64)) != 0 }

func (b *bitset) set(i uint32) {
	for int(i/64) >= len(*b) {
		*b = append(*b, 0)
	}
	(*b)[i/64] |= 1 << (i % 64)
}

func (b bitset) unset(i uint32) { b[i/64] &^= 1 << (i % 64) }
