// Package input gives many runs of a program the same standard input, and reads it only when one asks.
package input

import (
	"context"
	"io"
	"sync"
	"time"
)

// MaxBytes is where the input ends, however much more there is.
const MaxBytes = 64 << 20

// Shared is a vm.InputSource over a stream.
type Shared struct {
	// BeforeWaiting, if it is set, is called before each read.
	BeforeWaiting func()

	ctx    context.Context
	source io.Reader

	mutex           sync.Mutex
	data            []byte
	ended, cutShort bool
	metEnd          bool
}

// Share reads from source, which may be nil, and waits for it only until the context ends.
func Share(ctx context.Context, source io.Reader) *Shared {
	if source == nil {
		return &Shared{ended: true}
	}
	return &Shared{ctx: ctx, source: io.LimitReader(source, MaxBytes)}
}

// CutShort reports whether it was the context, and not the stream's end, that ended the input.
func (in *Shared) CutShort() bool {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	return in.cutShort
}

// MetEnd reports whether some run has asked for more than there is.
func (in *Shared) MetEnd() bool {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	return in.metEnd
}

// SoFar is what has been read from the stream. It must not be changed.
func (in *Shared) SoFar() []byte {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	return in.data
}

// ByteAt implements vm.InputSource.
func (in *Shared) ByteAt(offset int64) (byte, bool) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	for offset >= int64(len(in.data)) && !in.ended {
		if in.BeforeWaiting != nil {
			in.BeforeWaiting()
		}
		in.readMore()
	}
	if offset >= int64(len(in.data)) {
		in.metEnd = true
		return 0, false
	}
	return in.data[offset], true
}

func (in *Shared) readMore() {
	// grace tells a stream that has its bytes ready from one that waits for a person.
	const grace = 100 * time.Millisecond
	// A read cannot be cancelled, so it is left behind.
	read := make(chan []byte, 1)
	go func() {
		chunk := make([]byte, 4096)
		count, _ := io.ReadAtLeast(in.source, chunk, 1)
		read <- chunk[:count]
	}()
	var chunk []byte
	select {
	case chunk = <-read:
	case <-in.ctx.Done():
		select {
		case chunk = <-read:
		case <-time.After(grace):
			in.cutShort = true
		}
	}
	in.data = append(in.data, chunk...)
	in.ended = len(chunk) == 0
}
