package sched

import "math/bits"

// Random is a small, fast generator whose sequence for a seed never changes (SplitMix64).
type Random uint64

// Bits returns 64 random bits.
func (r *Random) Bits() uint64 {
	*r += 0x9e3779b97f4a7c15
	z := uint64(*r)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Choose returns a number from 0 to n-1.
func (r *Random) Choose(n int64) int64 {
	high, _ := bits.Mul64(r.Bits(), uint64(n))
	return int64(high)
}
