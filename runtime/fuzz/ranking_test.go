package fuzz

import (
	"slices"
	"testing"

	"mvm/runtime/sched"
)

func TestTheWinnerIsTheFirstOfTheGreatest(t *testing.T) {
	var r ranking
	random, keys := sched.Random(1), make([]uint64, 37)
	for range 20_000 {
		number := random.Choose(int64(len(keys)))
		keys[number] = uint64(random.Choose(2) * random.Choose(9))
		r.set(int32(number), keys[number])
		winner, key := r.winner()
		if want := slices.Max(keys); key != want || int(winner) != slices.Index(keys, want) || r.key(int32(number)) != keys[number] {
			t.Fatalf("among %v the winner is %d, with %d", keys, winner, key)
		}
	}
}
