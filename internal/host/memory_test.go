package host

import (
	"math"
	"testing"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

func TestTheLeastOfTheLimitsCounts(t *testing.T) {
	none := func() (uint64, error) { return 0, memlimit.ErrNoLimit }
	for name, group := range map[string]struct {
		limit memlimit.Provider
		want  int64
	}{
		"a small cgroup": {memlimit.Limit(64 << 20), 64 << 20},
		"a huge cgroup":  {memlimit.Limit(math.MaxUint64), 256 << 20},
		"no cgroup":      {none, 256 << 20},
	} {
		if got := available(256<<20, group.limit); got != group.want {
			t.Errorf("with %s, %d bytes are available, want %d", name, got, group.want)
		}
	}
}
