package foresee

import "math"

// Use is a set of ways to use a place.
type Use uint8

// The uses.
const (
	Read Use = 1 << iota
	Write
	Wait
	Signal
	// AtomicWait is a wait inside an atomic block. Blocking there cuts the block in two, so others can tell that it did.
	// It also stands for whatever else in such a block can tell that another process is queued.
	AtomicWait

	Uses   = iota
	AnyUse = 1<<Uses - 1
)

// A place is a shared cell, by its address; a byte of the heap, from Heap.Low up; or one of these.
const (
	Output   = -1 - iota // what is printed, or cut short by the program's end
	Sections             // who is inside a critical section
	Watched              // stands for every cell that an invariant reads
	Births               // starting a process, which takes the lowest free number
	Numbers              // joining, blocking and waking, which name a process by its number
	Input
	lowestPlace = Input
)

// Range is the values, or the places, from Low to High.
type Range struct{ Low, High int64 }

// Some ranges of places.
var (
	Everywhere = Range{lowestPlace, math.MaxInt64}
	Heap       = Range{1 << 30, math.MaxInt64}
)

// Only is the range of one value or place.
func Only(value int64) Range { return Range{value, value} }

// Overlaps reports whether two ranges have something in common.
func (r Range) Overlaps(other Range) bool { return r.Low <= other.High && other.Low <= r.High }

// cellBits is how many of a mask's bits are shared out among the cells. The others stand for the places below 0.
const cellBits = 64 + lowestPlace

// Mask gives each place one of 64 bits, so that most ranges which do not overlap are told apart at once.
func (r Range) Mask() (mask uint64) {
	for place := r.Low; place <= min(r.High, -1); place++ {
		mask |= 1 << (64 + place)
	}
	low := max(r.Low, 0)
	if r.High-low >= cellBits {
		return mask | (1<<cellBits - 1)
	}
	for place := low; place <= r.High; place++ {
		mask |= 1 << (place % cellBits)
	}
	return mask
}

// MasksAreExact reports whether no two places of a program with so many cells, and no heap, share a bit.
func MasksAreExact(cells int) bool { return cells <= cellBits }

// Claim is some uses of some places.
type Claim struct {
	Range
	Use Use
	// Behind is the gates that the process must get through first.
	Behind Gates
}

// Footprint is what may be done to shared state. It can claim too much, but never too little.
type Footprint []Claim

// mostClaims bounds a footprint. Beyond it, a new claim widens the nearest one.
const mostClaims = 96

// Add makes a footprint cover a claim.
func (f *Footprint) Add(added Claim) {
	nearest, leastGap := -1, int64(math.MaxInt64)
	for i, claim := range *f {
		if claim.Use != added.Use || (claim.Low < 0) != (added.Low < 0) {
			continue
		}
		if claim.Behind&^added.Behind == 0 && claim.Low <= added.Low && added.High <= claim.High {
			return
		}
		if claim.Behind != added.Behind && len(*f) < mostClaims {
			continue
		}
		if gap := max(claim.Low, added.Low) - min(claim.High, added.High, math.MaxInt64/2); gap < leastGap {
			nearest, leastGap = i, gap
		}
	}
	if nearest < 0 || leastGap > 1 && len(*f) < mostClaims {
		*f = append(*f, added)
		return
	}
	widened := &(*f)[nearest]
	widened.Range, widened.Behind = widened.Range.hull(added.Range), widened.Behind&added.Behind
}

// addAll adds what happens after getting through some gates.
func (f *Footprint) addAll(other Footprint, passed Gates) {
	for _, claim := range other {
		claim.Behind |= passed
		f.Add(claim)
	}
}

// Has reports whether any of some uses of any of some places is in the footprint.
func (f Footprint) Has(use Use, places Range) bool { return f.HasBefore(0, use, places) }

// HasBefore is Has for as long as some gates stay closed.
func (f Footprint) HasBefore(closed Gates, use Use, places Range) bool {
	for i := range f {
		if claim := &f[i]; claim.Use&use != 0 && claim.Behind&closed == 0 && claim.Overlaps(places) {
			return true
		}
	}
	return false
}

// Masks gives the places of each use, the lowest bit of Use first.
func (f Footprint) Masks() (masks [Uses]uint64) {
	for _, claim := range f {
		mask := claim.Mask()
		for i := range masks {
			if claim.Use&(1<<i) != 0 {
				masks[i] |= mask
			}
		}
	}
	return masks
}
