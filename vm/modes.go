package vm

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Modes are the assumptions that a program runs under. The zero value is the default.
// Schedule strings store these numbers, so new values go at the end.
type Modes struct {
	Memory      MemoryModel
	StoreBuffer int // stores that a buffer holds; 0 means defaultStoreBuffer
	Semaphores  SemaphoreKind
	Monitors    MonitorKind // read by the compiler, which lowers monitors
	Scheduler   SchedulerKind
	Preempt     bool // recover from deadlock by priority
	Races       bool // a data race is a failure
	Spurious    bool // a wait on a condition of POSIX threads may end without a signal
}

// defaultStoreBuffer is the size of a store buffer unless Modes says otherwise.
const defaultStoreBuffer = 4

// MemoryModel says when a store becomes visible to others.
type MemoryModel uint8

const (
	SC  MemoryModel = iota // at once
	TSO                    // later, in order
	PSO                    // later, in order only for each cell
)

// SemaphoreKind says who gets a semaphore that several want.
type SemaphoreKind uint8

const (
	FIFO SemaphoreKind = iota // the longest waiter
	Weak                      // any waiter
	Busy                      // whoever tests it next
)

// MonitorKind says who runs after a condition is signalled.
type MonitorKind uint8

const (
	Hoare MonitorKind = iota // the woken process
	Mesa                     // the signaller
)

// SchedulerKind says which ready processes may run.
type SchedulerKind uint8

const (
	RoundRobin    SchedulerKind = iota // any
	NonPreemptive                      // the running one, until it gives way
	Priority                           // those of the highest priority
)

// ModeNames lists the names that Set and Get know, which are also the command's flags.
func ModeNames() []string {
	return []string{"memory", "store-buffer", "semaphores", "monitors", "scheduler", "on-deadlock", "races", "spurious"}
}

// ModeValues lists the words that a mode takes, the default first.
func ModeValues(name string) []string {
	return map[string][]string{
		"memory":      {"sc", "tso", "pso"},
		"semaphores":  {"fifo", "weak", "busy"},
		"monitors":    {"hoare", "mesa"},
		"scheduler":   {"rr", "nonpreemptive", "priority"},
		"on-deadlock": {"report", "preempt"},
		"races":       {"false", "true"},
		"spurious":    {"false", "true"},
	}[name]
}

// Set changes a mode by name, such as Set("memory", "tso").
func (m *Modes) Set(name, value string) error {
	if name == "store-buffer" {
		size, err := strconv.Atoi(value)
		if err != nil || size < 1 || size > MaxStoreBuffer {
			return fmt.Errorf("got %q, want a number from 1 to %d", value, MaxStoreBuffer)
		}
		m.StoreBuffer = size
		return nil
	}
	values := ModeValues(name)
	if values == nil {
		return fmt.Errorf("there is no mode %q; the modes are %s", name, strings.Join(ModeNames(), ", "))
	}
	index := slices.Index(values, value)
	if index < 0 {
		return fmt.Errorf("got %q, want one of %s", value, strings.Join(values, ", "))
	}
	switch name {
	case "memory":
		m.Memory = MemoryModel(index)
	case "semaphores":
		m.Semaphores = SemaphoreKind(index)
	case "monitors":
		m.Monitors = MonitorKind(index)
	case "scheduler":
		m.Scheduler = SchedulerKind(index)
	case "on-deadlock":
		m.Preempt = index == 1
	case "races":
		m.Races = index == 1
	case "spurious":
		m.Spurious = index == 1
	}
	return nil
}

// Get gives a mode's value in the words that Set takes.
func (m Modes) Get(name string) string {
	switch name {
	case "memory":
		return ModeValues(name)[m.Memory]
	case "semaphores":
		return ModeValues(name)[m.Semaphores]
	case "monitors":
		return ModeValues(name)[m.Monitors]
	case "scheduler":
		return ModeValues(name)[m.Scheduler]
	case "on-deadlock":
		return ModeValues(name)[truth(m.Preempt)]
	case "races":
		return strconv.FormatBool(m.Races)
	case "spurious":
		return strconv.FormatBool(m.Spurious)
	}
	return strconv.Itoa(m.bufferSize())
}

func (m Modes) bufferSize() int {
	if m.StoreBuffer == 0 {
		return defaultStoreBuffer
	}
	return m.StoreBuffer
}

// Plain reports whether a process can move exactly when its Status is Ready,
// and nothing else can: no store buffers, busy waits or scheduling rules.
func (m *Modes) Plain() bool {
	return m.Memory == SC && m.Semaphores != Busy && m.Scheduler == RoundRobin
}
