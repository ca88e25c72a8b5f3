package fuzz

import (
	"fmt"
	"slices"
	"strings"

	"mvm/runtime/sched"
)

// Strategy is a way to choose schedules.
type Strategy uint8

const (
	Mix        Strategy = iota // the seed picks one of the others
	RoundRobin                 // turns of random length
	Uniform                    // any ready process, at every step
	PCT                        // random priorities, lowered at a few random steps
	POS                        // partial-order sampling: a random priority for each operation
	Hold                       // processes that reach a chosen place wait until nobody else can move
)

// StrategyNames lists the strategies in the order of their values.
func StrategyNames() []string { return []string{"mix", "rr", "uniform", "pct", "pos", "hold"} }

func (s Strategy) String() string { return StrategyNames()[s] }

// ParseStrategy is the inverse of String.
func ParseStrategy(name string) (Strategy, error) {
	if name == "random" {
		return Uniform, nil
	}
	index := slices.Index(StrategyNames(), name)
	if index < 0 {
		return 0, fmt.Errorf("got %q, want one of %s", name, strings.Join(StrategyNames(), ", "))
	}
	return Strategy(index), nil
}

// plan is how one stretch of a run is scheduled. A run gets a new plan now and
// then, so that no process is kept back for ever by one that polls.
type plan struct {
	order   Strategy // how processes that are not held are ranked
	until   int64    // the step at which the plan ends
	quantum int64    // the longest turn of RoundRobin
	changes [3]int64 // the steps at which PCT lowers the running process
	// drainOdds is the chance, out of 256, that a buffered store drains when it need not.
	drainOdds int64

	// lingers keeps a process in its critical section until nobody else can move.
	lingers bool

	places [2]place // where to hold processes
	// adoptAt is a step whose process's next place becomes places[1], for places that the survey missed.
	adoptAt int64
	// The first pass arrivals go through, and then at most holds are held.
	pass, holds int64
}

// newPlan draws a plan. round spreads consecutive seeds evenly over the strategies and places.
func newPlan(random *sched.Random, survey *Survey, strategy Strategy, round uint64, now int64) plan {
	// Even rounds hold all who reach one place, taking the places in turn.
	systematic := round%2 == 0
	if strategy == Mix {
		others := [...]Strategy{POS, Hold, PCT, Uniform, Hold, POS, RoundRobin, PCT}
		strategy = others[round/2%uint64(len(others))]
		if systematic {
			strategy = Hold
		}
	}
	length := survey.planLength(random)
	p := plan{order: strategy, until: now + length, drainOdds: [...]int64{2, 16, 64, 128}[random.Choose(4)]}
	span := min(length, survey.typical)
	switch strategy {
	case RoundRobin:
		p.quantum = 2 << random.Choose(6)
	case PCT:
		for i := range 1 + random.Choose(int64(len(p.changes))) {
			p.changes[i] = now + 1 + random.Choose(span)
		}
	case Hold:
		p.order, p.holds = [...]Strategy{Uniform, POS, PCT, Uniform}[random.Choose(4)], 1<<62
		p.lingers = random.Choose(4) > 0
		if count := uint64(len(survey.conflicts)); systematic && count > 0 {
			p.places[0] = survey.conflicts[round/2%count]
		} else if len(survey.places) > 0 {
			p.varyHolds(random, survey, now+1+random.Choose(span))
		}
	}
	return p
}

// varyHolds holds at two places, or only some of the processes that reach one.
func (p *plan) varyHolds(random *sched.Random, survey *Survey, someStep int64) {
	count := int64(len(survey.places))
	first := survey.places[random.Choose(count)]
	p.places[0] = first
	switch random.Choose(8) {
	case 0, 1, 2: // a second place
		p.places[1] = survey.places[random.Choose(count)]
	case 3: // a second place that the run itself will show
		p.adoptAt = someStep
	case 4: // only the first to arrive
		p.holds = 1
	case 5, 6: // any one of them
		p.holds, p.pass = 1, random.Choose(survey.arrivals[first])
	case 7:
		// The last arrivals are special as often as the first.
		p.holds, p.pass = 1+random.Choose(2), max(0, survey.arrivals[first]-1-random.Choose(2*survey.processes))
	}
}
