package host

import (
	"math"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
)

// LimitMemory makes the collector keep to a limit, and returns the part of it that searches may fill.
// A limit of 0 stands for half of what there is, or of what a container or ulimit allows.
func LimitMemory(limit int64) int64 {
	const runtimeBytes = 32 << 20
	if limit == 0 {
		limit = available(memory.TotalMemory(), memlimit.FromCgroup) / 2
	}
	debug.SetMemoryLimit(max(limit, runtimeBytes))
	return limit / 10 * 9
}

func available(installed uint64, groupLimit memlimit.Provider) int64 {
	const assumed = 4 << 30
	total := installed
	if total == 0 {
		total = assumed
	}
	if limit, err := groupLimit(); err == nil && limit > 0 {
		total = min(total, limit)
	}
	// Go reserves much more address space than it uses.
	return min(int64(min(total, math.MaxInt64)), addressSpaceLimit()/2)
}
