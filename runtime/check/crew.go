package check

import (
	"runtime"
	"sync"
)

// crew is the goroutines that help a search by expanding states ahead of it.
//
// The search alone stores states and numbers records, and does so in the order of the states. A
// helper works from a copy of the catalog, and hands back any state that needs a new record.
// So every state gets the id that it would get on one core, and the report is the same.
type crew struct {
	helpers []*expander
	// queue holds the batches that have been handed out, in order. Those in unclaimed are yet to be taken.
	queue     []*batch
	unclaimed chan *batch
	spare     []*batch
	next      stateID // the first state not handed out
	group     sync.WaitGroup
}

const (
	// statesBeforeHelp keeps a small search from paying for goroutines.
	statesBeforeHelp = 1 << 12
	// mostHelpers is about as many as the one goroutine that stores states can keep up with.
	mostHelpers      = 7
	batchesPerHelper = 8
)

func (o *Options) jobs() int {
	if o.Jobs > 0 {
		return o.Jobs
	}
	return runtime.GOMAXPROCS(0)
}

// hire starts the helpers. Outputs are numbered as they come, so a search that keeps them gets none.
func (s *search) hire() {
	count := min(s.options.jobs()-1, mostHelpers)
	if s.crew != nil || count < 1 || s.options.Outcomes {
		return
	}
	c := &crew{unclaimed: make(chan *batch, count*batchesPerHelper), next: s.expanded}
	for range count {
		helper := &expander{stepper: newStepper(s.program, &s.options, s.rules), how: s.how}
		helper.readOnly = true
		c.helpers = append(c.helpers, helper)
		c.group.Go(func() {
			for b := range c.unclaimed {
				helper.catchUp(b.catalog)
				helper.fill(b)
				b.done <- struct{}{}
			}
		})
	}
	s.crew = c
}

// dismiss stops the helpers, and takes in what they saw.
func (s *search) dismiss() {
	c := s.crew
	if c == nil {
		return
	}
	close(c.unclaimed)
	for range c.unclaimed {
	}
	c.group.Wait()
	for _, helper := range c.helpers {
		s.observed.gather(helper.stepper)
	}
	s.crew = nil
}

// prepare puts the next states in a batch.
func (s *search) prepare(b *batch, first stateID, count int) {
	b.reset(first)
	for id := first; id < first+stateID(count); id++ {
		b.keys = append(b.keys, s.store.key(id))
	}
	b.catalog, b.looksForRaces = s.catalog, s.wantsRace()
}

// nextBatch returns the successors of the next states, which stay valid until the next call.
func (s *search) nextBatch() *batch {
	c := s.crew
	if c != nil {
		s.handOut()
	}
	if c == nil || len(c.queue) == 0 {
		s.prepare(&s.own, s.expanded, s.sizeOfBatch())
		s.fill(&s.own)
		return &s.own
	}
	oldest := c.queue[0]
	c.queue = c.queue[1:]
	s.helpUntilDone(oldest)
	c.spare = append(c.spare, oldest)
	return oldest
}

// sizeOfBatch keeps a search that is near its limit from expanding much in vain.
func (s *search) sizeOfBatch() int {
	size := int64(min(batchSize, s.store.count-s.expanded))
	if s.options.MaxStates > 0 {
		size = min(size, max((s.options.MaxStates-int64(s.store.count))/4, 1))
	}
	return int(size)
}

func (s *search) handOut() {
	c := s.crew
	if len(c.queue) == 0 {
		c.next = s.expanded
	}
	for len(c.queue) < cap(c.unclaimed) && s.store.count-c.next >= batchSize {
		b := &batch{done: make(chan struct{}, 1)}
		if last := len(c.spare) - 1; last >= 0 {
			b, c.spare = c.spare[last], c.spare[:last]
		}
		s.prepare(b, c.next, batchSize)
		c.queue, c.next = append(c.queue, b), c.next+batchSize
		c.unclaimed <- b
	}
}

// helpUntilDone fills batches too, in place of waiting. Only for the oldest may it add to the catalog.
func (s *search) helpUntilDone(oldest *batch) {
	for {
		select {
		case <-oldest.done:
			return
		default:
		}
		select {
		case <-oldest.done:
			return
		case b := <-s.crew.unclaimed:
			s.readOnly = b != oldest
			s.fill(b)
			s.readOnly = false
			b.done <- struct{}{}
		}
	}
}
