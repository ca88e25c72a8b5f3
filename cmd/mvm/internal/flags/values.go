package flags

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"mvm/runtime/fuzz"
)

// parsed adds a flag whose value a function reads.
func parsed[T any](set *pflag.FlagSet, into *T, name, kind, usage string, parse func(string) (T, error)) {
	Func(set, name, kind, usage, func(text string) (err error) {
		*into, err = parse(text)
		return err
	})
}

// Count adds a flag that takes a positive number.
func Count(set *pflag.FlagSet, into *int64, name, usage string) {
	parsed(set, into, name, "N", usage, parseCount)
}

// Time adds --time.
func Time(set *pflag.FlagSet, into *time.Duration, usage string) {
	parsed(set, into, "time", "DURATION", usage, parseDuration)
}

// Memory adds --max-memory.
func Memory(set *pflag.FlagSet, into *int64, usage string) {
	parsed(set, into, "max-memory", "SIZE", usage, parseSize)
}

// Seed adds --seed, which stays nil unless it is given.
func Seed(set *pflag.FlagSet, into **uint64, usage string) {
	parsed(set, into, "seed", "S", usage, parseSeed)
}

// Strategy adds --strategy.
func Strategy(set *pflag.FlagSet, into *fuzz.Strategy) {
	usage := "how a seed chooses: " + strings.Join(fuzz.StrategyNames(), ", ") + " (default mix)"
	parsed(set, into, "strategy", "NAME", usage, fuzz.ParseStrategy)
}

func parseSeed(text string) (*uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return nil, fmt.Errorf("got %q, want a whole number from 0 up", text)
	}
	return &seed, nil
}

// parseSize reads sizes such as 512M, 2G and 1.5GiB. A bare number is MiB, or bytes from 1,048,576 up.
func parseSize(text string) (int64, error) {
	number := strings.TrimRight(strings.ToUpper(text), "KMGTIB ")
	unit := strings.TrimSpace(strings.ToUpper(text)[len(number):])
	size, err := strconv.ParseFloat(number, 64)
	scales := map[string]float64{"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}
	scale, known := scales[strings.TrimSuffix(strings.TrimSuffix(unit, "B"), "I")]
	if unit == "" && size < 1<<20 {
		scale = 1 << 20
	}
	size *= scale
	if err != nil || !known || !(size >= 1 && size < 1<<60) {
		return 0, fmt.Errorf("got %q, want a size such as 512M or 2G", text)
	}
	return int64(size), nil
}

// parseDuration reads durations such as 30s and 2m. A bare number is seconds.
func parseDuration(text string) (time.Duration, error) {
	duration, err := time.ParseDuration(text)
	if err != nil {
		duration, err = time.ParseDuration(text + "s")
	}
	if err != nil || duration <= 0 {
		return 0, fmt.Errorf("got %q, want a time such as 30s or 2m", text)
	}
	return duration, nil
}

// parseCount reads a positive number, which may have _ or , between its digits.
func parseCount(text string) (int64, error) {
	count, err := strconv.ParseInt(strings.NewReplacer("_", "", ",", "").Replace(text), 10, 64)
	if err != nil || count < 1 || count > 1<<60 {
		return 0, fmt.Errorf("got %q, want a whole number from 1 up", text)
	}
	return count, nil
}
