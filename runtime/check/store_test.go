package check

import (
	"fmt"
	"testing"
)

func TestStatesWithOneHashStayApart(t *testing.T) {
	s := newStore()
	for range 2 {
		for i := range stateID(2 * pageStates) {
			if id := s.add(fmt.Append(nil, i), 0xffffffff-i%2, 0); id != i {
				t.Fatalf("state %d got the id %d", i, id)
			}
		}
	}
}
