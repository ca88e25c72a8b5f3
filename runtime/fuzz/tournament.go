package fuzz

// tournament keeps track of the greatest of many keys, so that a step among
// ten thousand processes costs little more than one among two.
type tournament struct {
	// nodes is a binary tree from index 1. Its second half are the leaves, by process number.
	nodes []contestant
}

type contestant struct {
	key    uint64
	number int32
}

func (t *tournament) leaves() int { return len(t.nodes) / 2 }

// clear keeps the tree's size, which has no bearing on who wins.
func (t *tournament) clear() { clear(t.nodes) }

func (t *tournament) winner() (number int32, key uint64) { return t.nodes[1].number, t.nodes[1].key }

func (t *tournament) key(number int32) uint64 { return t.nodes[t.leaves()+int(number)].key }

func (t *tournament) set(number int32, key uint64) {
	if int(number) >= t.leaves() {
		t.grow(int(number))
	}
	nodes, at := t.nodes, t.leaves()+int(number)
	nodes[at] = contestant{key, number}
	for ; at > 1; at /= 2 {
		winner := at &^ 1
		if nodes[winner+1].key > nodes[winner].key {
			winner++
		}
		nodes[at/2] = nodes[winner]
	}
}

func (t *tournament) grow(number int) {
	old := t.nodes[t.leaves():]
	leaves := 4
	for leaves <= number {
		leaves *= 2
	}
	t.nodes = make([]contestant, 2*leaves)
	for i, leaf := range old {
		t.set(int32(i), leaf.key)
	}
}
