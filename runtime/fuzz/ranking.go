package fuzz

// ranking keeps track of the process with the greatest key; of equals, the lowest number wins.
//
// It is a binary heap of only those whose key is not 0, which are the ready ones. So a
// step among ten thousand processes that queue for one lock costs no more than among two.
type ranking struct {
	heap []contestant
	// places has, by process number, its index in the heap plus one; or 0.
	places []int32
}

type contestant struct {
	key    uint64
	number int32
}

func (c contestant) beats(other contestant) bool {
	return c.key > other.key || c.key == other.key && c.number < other.number
}

func (r *ranking) clear() { r.heap, r.places = r.heap[:0], r.places[:0] }

// winner has the key 0 if nobody is ready.
func (r *ranking) winner() (number int32, key uint64) {
	if len(r.heap) == 0 {
		return 0, 0
	}
	return r.heap[0].number, r.heap[0].key
}

func (r *ranking) key(number int32) uint64 {
	if int(number) >= len(r.places) || r.places[number] == 0 {
		return 0
	}
	return r.heap[r.places[number]-1].key
}

func (r *ranking) set(number int32, key uint64) {
	for int(number) >= len(r.places) {
		r.places = append(r.places, 0)
	}
	at := int(r.places[number]) - 1
	switch {
	case key != 0 && at >= 0:
		r.settle(at, contestant{key, number})
	case key != 0:
		r.heap = append(r.heap, contestant{})
		r.settle(len(r.heap)-1, contestant{key, number})
	case at >= 0:
		last := r.heap[len(r.heap)-1]
		r.heap, r.places[number] = r.heap[:len(r.heap)-1], 0
		if at < len(r.heap) {
			r.settle(at, last)
		}
	}
}

// settle moves a gap in the heap up or down to where a contestant belongs, and fills it.
func (r *ranking) settle(gap int, c contestant) {
	heap, places := r.heap, r.places
	fillFrom := func(from int) {
		heap[gap] = heap[from]
		places[heap[gap].number] = int32(gap + 1)
		gap = from
	}
	for gap > 0 && c.beats(heap[(gap-1)/2]) {
		fillFrom((gap - 1) / 2)
	}
	for child := 2*gap + 1; child < len(heap); child = 2*gap + 1 {
		if child+1 < len(heap) && heap[child+1].beats(heap[child]) {
			child++
		}
		if c.beats(heap[child]) {
			break
		}
		fillFrom(child)
	}
	heap[gap], places[c.number] = c, int32(gap+1)
}
