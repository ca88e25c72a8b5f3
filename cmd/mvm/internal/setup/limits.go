package setup

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/pbnjay/memory"
)

// SafeMemory is the share of the machine's memory that a search may use: half
// of what there is, or of what a container or ulimit allows.
func SafeMemory() int64 {
	const assumed = 4 << 30
	total := int64(memory.TotalMemory())
	if total <= 0 {
		total = assumed
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(path)
		if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && limit > 0 {
			total = min(total, limit)
		}
	}
	// Go reserves much more address space than it uses.
	return min(total, addressSpaceLimit()/2) / 2
}

// ParseSize reads sizes such as 512M, 2G and 1.5GiB. A bare number is MiB, or bytes from 1,048,576 up.
func ParseSize(text string) (int64, error) {
	number := strings.TrimRight(strings.ToUpper(text), "KMGTIB ")
	unit := strings.TrimSpace(strings.ToUpper(text)[len(number):])
	size, err := strconv.ParseFloat(number, 64)
	scale, known := map[string]float64{"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}[strings.TrimSuffix(strings.TrimSuffix(unit, "B"), "I")]
	if unit == "" && size < 1<<20 {
		scale = 1 << 20
	}
	if size *= scale; err != nil || !known || !(size >= 1 && size < 1<<60) {
		return 0, fmt.Errorf("got %q, want a size such as 512M or 2G", text)
	}
	return int64(size), nil
}

// ParseDuration reads durations such as 30s and 2m. A bare number is seconds.
func ParseDuration(text string) (time.Duration, error) {
	duration, err := time.ParseDuration(text)
	if err != nil {
		duration, err = time.ParseDuration(text + "s")
	}
	if err != nil || duration <= 0 {
		return 0, fmt.Errorf("got %q, want a time such as 30s or 2m", text)
	}
	return duration, nil
}

// ParseCount reads a positive number, which may have _ or , between its digits.
func ParseCount(text string) (int64, error) {
	count, err := strconv.ParseInt(strings.NewReplacer("_", "", ",", "").Replace(text), 10, 64)
	if err != nil || count < 1 || count > 1<<60 {
		return 0, fmt.Errorf("got %q, want a whole number from 1 up", text)
	}
	return count, nil
}
