package vm

import (
	"maps"
	"math"
	"slices"

	"mvm/internal/cabi"
)

// The heap is more shared cells, all 0 at first, so a checker keeps and restores
// them as it does a global's. A block is a header cell followed by its data.
//
// Two things would multiply the states of a program that allocates. One is the
// order in which processes do it, so each process number has an arena of its
// own. The other is history, so a freed block is simply 0 again, with no list or
// count to remember it by.
//
// Yet a stale pointer must never find a new block at its address, or a use after
// free would go unseen. So before it places a block, allocate looks through the
// whole state for pointers into the arena, and keeps clear of them:
//
//	p = malloc(4);  // takes the first place
//	free(p);        // the state is as it was, but for p
//	q = malloc(4);  // takes the second place while p is live, and otherwise the first
//
// That search would make a large program slow. When it proves costly, it sets
// aside a window in proportion, which the next blocks fill without a search.
const (
	heapBase   = 1 << 30
	arenaShift = 24
	arenaCount = 64

	maxHeapCells = 1 << arenaShift
	// cheapSearch is how many cells a search may look at without earning a window.
	cheapSearch = 2048
)

// The first cells of an arena.
const (
	windowStart = iota
	windowEnd
	firstBlock
)

type heap struct {
	arenas [][]int64 // cells beyond the end of one are 0
	// names and made give each block a name while tracing. They are no part of a state.
	names map[int32]string
	made  map[string]int
	stale []int32 // scratch for findRoom
}

// blockHeader says what a block holds. It is never 0, since object 0 is unused.
type blockHeader int64

const (
	bytesShift = 20
	ownerShift = bytesShift + 27
)

// newHeader takes as owner 0 for a block from malloc, and 1 more than the process's number for a local variable.
func newHeader(object int32, bytes int64, owner int32) blockHeader {
	return blockHeader(int64(object) | bytes<<bytesShift | int64(owner)<<ownerShift)
}

func (h blockHeader) object() int32 { return int32(h & (1<<bytesShift - 1)) }
func (h blockHeader) bytes() int64  { return int64(h>>bytesShift) & cabi.MaxObjectBytes }
func (h blockHeader) owner() int32  { return int32(h >> ownerShift) }

func (p *Program) layoutOf(h blockHeader) *cabi.Layout { return p.C.Objects[h.object()].Layout }

func (p *Program) dataCells(h blockHeader) int32 { return p.layoutOf(h).Cells(h.bytes()) }

func arenaOf(addr int32) (arena, index int32) {
	return addr >> arenaShift % arenaCount, addr & (1<<arenaShift - 1)
}

func heapAddress(arena, index int32) int32 { return heapBase | arena<<arenaShift | index }

// FirstValue is what a shared cell holds when the program starts.
func (p *Program) FirstValue(addr int32) int64 {
	if int(addr) < len(p.Memory) {
		return p.Memory[addr]
	}
	return 0
}

// KindOf is how a shared cell behaves.
func (p *Program) KindOf(addr int32) CellKind {
	if int(addr) < len(p.Cells) {
		return p.Cells[addr]
	}
	return PlainCell
}

// Allocates reports whether the program can use the heap, whose addresses depend on process numbers.
func (p *Program) Allocates() bool {
	return p.C != nil && slices.ContainsFunc(p.Code, func(in Instr) bool {
		return in.Op == cabi.Allocate || in.Op == cabi.SharedRoutine && routineOf(&in).UsesHeap()
	})
}

// word is where a shared cell is kept. It stays valid only until the heap grows.
func (m *Machine) word(addr int32) *int64 {
	if uint(addr) < uint(len(m.memory)) {
		return &m.memory[addr]
	}
	return m.heap.word(addr)
}

// word is kept apart so that Machine.word is small enough to be inlined.
//
//go:noinline
func (h *heap) word(addr int32) *int64 {
	arena, index := arenaOf(addr)
	for int(arena) >= len(h.arenas) {
		h.arenas = append(h.arenas, nil)
	}
	if missing := int(index) + 1 - len(h.arenas[arena]); missing > 0 {
		h.arenas[arena] = append(h.arenas[arena], make([]int64, missing)...)
	}
	return &h.arenas[arena][index]
}

func (h *heap) at(addr int32) int64 {
	arena, index := arenaOf(addr)
	if int(arena) < len(h.arenas) && int(index) < len(h.arenas[arena]) {
		return h.arenas[arena][index]
	}
	return 0
}

// cells is a view of a block's data.
func (h *heap) cells(first, count int32) []int64 {
	h.word(first + count - 1)
	arena, index := arenaOf(first - 1)
	return h.arenas[arena][index+1:][:count]
}

func (h *heap) reset() {
	for i := range h.arenas {
		h.arenas[i] = h.arenas[i][:0]
	}
	h.names, h.made = nil, nil
}

func (h *heap) copyFrom(from *heap) {
	h.reset()
	for i, cells := range from.arenas {
		if i == len(h.arenas) {
			h.arenas = append(h.arenas, nil)
		}
		h.arenas[i] = append(h.arenas[i], cells...)
	}
	if from.names != nil {
		h.names, h.made = maps.Clone(from.names), maps.Clone(from.made)
	}
}

// eachUsed visits the cells that are not 0.
func (h *heap) eachUsed(visit func(addr int32, value int64)) {
	for arena, cells := range h.arenas {
		for index, value := range cells {
			if value != 0 {
				visit(heapAddress(int32(arena), int32(index)), value)
			}
		}
	}
}

// nextBlock finds an arena's first block from an index on. The header is 0 if there is none.
func (m *Machine) nextBlock(arena, from int32) (header blockHeader, index, end int32) {
	if int(arena) < len(m.heap.arenas) {
		cells := m.heap.arenas[arena]
		for index = from; int(index) < len(cells); index++ {
			if header = blockHeader(cells[index]); header != 0 {
				return header, index, index + 1 + m.Program.dataCells(header)
			}
		}
	}
	return 0, from, from
}

// setHeapCell writes a cell on the heap's own account, past any store buffer.
func (m *Machine) setHeapCell(p *Process, addr int32, value int64) {
	if m.heap.at(addr) != value {
		*m.heap.word(addr) = value
		m.access(p, addr, true)
	}
}

// allocate makes a block whose cells all hold first, and returns a pointer into the space. After a failure that is 0.
func (m *Machine) allocate(p *Process, space cabi.Space, object int32, bytes, first int64) int64 {
	if bytes < 0 {
		m.fail(p, RuntimeError, "the array %s is given a negative length", m.operand(p))
		return 0
	}
	if bytes > cabi.MaxObjectBytes {
		m.fail(p, RuntimeError, "out of memory: %s asks for more than the limit of %d MiB for one block",
			m.operand(p), (cabi.MaxObjectBytes+1)>>20)
		return 0
	}
	header := newHeader(object, bytes, pick(space == cabi.FrameSpace, p.ID+1, 0))
	arena, size := p.ID%arenaCount, 1+m.Program.dataCells(header)
	start := int32(m.heap.at(heapAddress(arena, windowStart)))
	end := int32(m.heap.at(heapAddress(arena, windowEnd)))
	if start+size > end {
		start, end = m.findRoom(arena, size)
	}
	if start+size > end {
		m.fail(p, RuntimeError, "out of memory: %s would take the heap past its limit of %d words; is something never freed?",
			m.operand(p), maxHeapCells)
		return 0
	}
	hasWindow := start+size < end
	m.setHeapCell(p, heapAddress(arena, windowStart), pick(hasWindow, int64(start+size), 0))
	m.setHeapCell(p, heapAddress(arena, windowEnd), pick(hasWindow, int64(end), 0))
	addr := heapAddress(arena, start)
	m.heap.word(addr + size - 1)
	m.setHeapCell(p, addr, int64(header))
	for cell := addr + 1; cell < addr+size && first != 0; cell++ {
		m.setHeapCell(p, cell, first)
	}
	m.Last.Effect = true
	m.Last.Turns += int(size)
	if m.Tracing {
		m.nameBlock(addr, header)
	}
	return cabi.PointerTo(space, addr)
}

// findRoom gives a range of an arena that holds no block and that no pointer leads to. It is empty if the heap is full.
// The answer depends on nothing but the packed state, so a run and a search agree on it.
func (m *Machine) findRoom(arena, size int32) (start, end int32) {
	cost, used, arenas := m.findStalePointers(arena)
	var window int32
	if cost > cheapSearch {
		// Room for as many blocks as pay for the search, but not for much more than the heap already holds.
		blocks := min(int64(cost)*int64(size)/4, int64(used))
		window = min(max(cost, int32(blocks)), maxHeapCells/arenas) / 2
	}
	stale := m.heap.stale
	for start = firstBlock; ; {
		header, obstacle, after := m.nextBlock(arena, start)
		if header == 0 && used+size > maxHeapCells {
			return 0, 0
		}
		if header == 0 {
			obstacle = maxHeapCells
		}
		for ; len(stale) > 0 && stale[0] < obstacle; stale = stale[1:] {
			if stale[0]-start >= size+window/4 {
				return start, min(stale[0], start+size+window)
			}
			start = max(start, stale[0]+1)
		}
		if obstacle-start >= size+pick(header == 0, 0, window/4) {
			return start, min(obstacle, start+size+window)
		}
		if header == 0 {
			return 0, 0
		}
		start = after
	}
}

// findStalePointers lists in heap.stale the places of an arena that hold no block but are still pointed to. It
// returns how many cells it looked at, how far the arenas reach together, and how many of them are in use.
func (m *Machine) findStalePointers(wanted int32) (cost, used, arenas int32) {
	h := &m.heap
	h.stale = h.stale[:0]
	note := func(value int64) {
		addr := cabi.ObjectOf(value)
		if arena, index := arenaOf(addr); arena == wanted && addr >= heapBase && h.at(addr) == 0 {
			h.stale = append(h.stale, index)
		}
	}
	inBytes := m.Program.C.PointersInBytes
	search := func(cells []int64) {
		cost += int32(len(cells))
		for i, value := range cells {
			if inBytes && !cabi.InHeap(value) {
				value = joinedBytes(cells[i:])
			}
			if cabi.InHeap(value) {
				note(value)
			}
		}
	}
	if inBytes {
		search(m.memory)
	} else {
		for _, cells := range m.Program.C.PointerCells {
			search(m.memory[cells.First:cells.End])
		}
	}
	for _, p := range m.processes {
		m.eachLiveValue(p, search)
	}
	for arena := range int32(len(h.arenas)) {
		reach := int32(firstBlock)
		for header, index, end := m.nextBlock(arena, reach); header != 0; header, index, end = m.nextBlock(arena, end) {
			cost, reach = cost+1+index-reach, end
			if inBytes || m.Program.layoutOf(header).HoldsPointers {
				search(h.cells(heapAddress(arena, index)+1, end-index-1))
			}
		}
		h.arenas[arena] = h.arenas[arena][:min(int(reach), len(h.arenas[arena]))]
		if reach > firstBlock {
			used, arenas = used+reach, arenas+1
		}
	}
	slices.Sort(h.stale)
	m.Last.Turns += int(cost) / 8
	return cost, used, max(arenas, 1)
}

// joinedBytes is the number that the first eight cells make if they are chars, and otherwise 0.
func joinedBytes(cells []int64) (value int64) {
	if len(cells) < 8 {
		return 0
	}
	for _, c := range slices.Backward(cells[:8]) {
		if c < math.MinInt8 || c > math.MaxUint8 {
			return 0
		}
		value = value<<8 | c&0xff
	}
	return value
}

// eachLiveValue visits what every packed record of p would hold: its result, live registers and buffered stores.
func (m *Machine) eachLiveValue(p *Process, visit func(values []int64)) {
	if p.result != 0 {
		visit([]int64{p.result})
	}
	if !p.Alive() {
		return
	}
	for _, store := range p.Buffer {
		visit([]int64{store.Value})
	}
	for pc, fp, end := p.PC, p.fp, int32(MaxStackCells); fp > 0; {
		for _, live := range m.analysed().liveAt(pc, 0) {
			if fp+live.first < end {
				visit(p.stack[fp+live.first : min(fp+live.end, end)])
			}
		}
		link := p.stack[fp-1]
		pc, fp, end = int32(link>>32), fp-int32(link), fp-1
	}
}

// releaseBlock frees the block whose header is at addr. That counts as a write to each of its cells.
func (m *Machine) releaseBlock(p *Process, addr int32) {
	count := m.Program.dataCells(blockHeader(m.heap.at(addr)))
	inBlock := func(cell int32) bool { return cell > addr && cell <= addr+count }
	for _, other := range m.processes {
		if other.Alive() && other.Status != Ready && inBlock(other.WaitsOn) {
			m.fail(p, RuntimeError, "use after free: %s goes out of existence while a thread is waiting on it",
				m.PathTo(other.WaitsOn)[0].Name)
			return
		}
		// A store that has yet to land must not land in what is now free.
		if len(other.Buffer) > 0 {
			other.Buffer = slices.DeleteFunc(other.Buffer, func(s BufferedStore) bool { return inBlock(s.Addr) })
			m.touch(other)
		}
	}
	if m.Tracing && count > 0 {
		m.record(p, Event{Kind: Passed, Addr: addr + 1})
	}
	clear(m.heap.cells(addr+1, count))
	*m.heap.word(addr) = 0
	for cell := addr; cell <= addr+count; cell++ {
		m.access(p, cell, true)
	}
	m.Last.Effect = true
	m.Last.Turns += int(count)
}

// releaseLocals frees the shared local variables of all p's calls in progress, for a thread that ends inside them.
func (m *Machine) releaseLocals(p *Process) {
	arena := p.ID % arenaCount
	for header, index, end := m.nextBlock(arena, firstBlock); header != 0; header, index, end = m.nextBlock(arena, end) {
		if header.owner() == p.ID+1 && m.Crash == nil {
			m.releaseBlock(p, heapAddress(arena, index))
		}
	}
}
