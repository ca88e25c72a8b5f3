// Package cooperate lets a busy loop be cancelled where nothing preempts it.
//
// WebAssembly has one thread, and Go does not interrupt a goroutine there. While a
// search spins, the timer behind a deadline cannot fire, and no message from the
// page can arrive to cancel it. But every long loop in mvm asks its context for
// Err often, so that is where the clock is read and the thread is given up.
package cooperate

import (
	"context"
	"runtime"
	"sync"
	"time"
)

// longestTurn is how long the work keeps the thread. A browser may stretch each pause to 4 ms.
const longestTurn = 50 * time.Millisecond

// Context is ctx, except that under WebAssembly its Err lets timers and events in.
// A context that is derived from it does not, and must be wrapped in its turn.
func Context(ctx context.Context) context.Context {
	if runtime.GOARCH != "wasm" {
		return ctx
	}
	c := &yielding{Context: ctx}
	c.beginTurn()
	return c
}

type yielding struct {
	context.Context
	mutex    sync.Mutex
	turnEnds time.Time
}

func (c *yielding) beginTurn() {
	c.turnEnds = time.Now().Add(longestTurn)
	if deadline, ok := c.Deadline(); ok && deadline.Before(c.turnEnds) {
		c.turnEnds = deadline
	}
}

func (c *yielding) Err() error {
	// Events are handled only when every goroutine waits, so the other workers wait at the lock.
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.Context.Err() == nil && !time.Now().Before(c.turnEnds) {
		time.Sleep(time.Millisecond)
		c.beginTurn()
	}
	return c.Context.Err()
}
