package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"mvm/internal/words"
	"mvm/runtime/report"
)

// stream is a buffered output that remembers its first error.
type stream struct {
	report.Printer
	file     *os.File
	buffer   *bufio.Writer
	terminal bool
	err      error
}

func newStream(file *os.File) *stream {
	s := &stream{file: file, buffer: bufio.NewWriter(file), terminal: term.IsTerminal(int(file.Fd()))}
	s.Out = s.buffer
	if s.terminal {
		s.Color = os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
		s.Width, _, _ = term.GetSize(int(file.Fd()))
		s.Width = min(s.Width-1, 160)
	}
	return s
}

// Write passes bytes on as they are, for the program's own output.
func (s *stream) Write(data []byte) (int, error) {
	count, _ := s.buffer.Write(data)
	s.Flush()
	return count, s.err
}

func (s *stream) Flush() { s.err = s.buffer.Flush() }

// progress is a bar on a terminal. It appears only once the work has lasted a moment.
type progress struct {
	mutex   sync.Mutex
	out     *stream
	noun    string
	started time.Time
	bar     *progressbar.ProgressBar
}

func newProgress(out *stream, noun string) *progress {
	return &progress{out: out, noun: noun, started: time.Now()}
}

// show updates the bar. A total of -1 means that the end is not known.
func (p *progress) show(done, total int64, remark string) {
	if !p.out.terminal || time.Since(p.started) < 250*time.Millisecond {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(p.out.file), progressbar.OptionClearOnFinish(),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetWidth(20), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	p.bar.Describe(words.Count(done, p.noun) + remark)
	p.bar.Set64(done)
}

func (p *progress) clear() {
	if p.bar != nil {
		p.bar.Clear()
	}
}

// input reads standard input when a program first asks for it, and gives every run the same bytes.
type input struct {
	ctx    context.Context
	source io.Reader
	// beforeWaiting lets a prompt appear before the user must answer it.
	beforeWaiting func()

	mutex sync.Mutex
	data  []byte
	ended bool
	// interrupted is set if Ctrl-C, and not its end, ended the input.
	interrupted bool
}

const maxInputBytes = 64 << 20

func (in *input) ByteAt(offset int64) (byte, bool) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	for offset >= int64(len(in.data)) && !in.ended {
		if in.beforeWaiting != nil {
			in.beforeWaiting()
		}
		in.readMore()
	}
	if offset >= int64(len(in.data)) {
		return 0, false
	}
	return in.data[offset], true
}

func (in *input) readMore() {
	// A read cannot be cancelled, so it is left behind.
	read := make(chan []byte, 1)
	go func() {
		chunk := make([]byte, 4096)
		count, _ := in.source.Read(chunk)
		read <- chunk[:count]
	}()
	select {
	case chunk := <-read:
		in.data = append(in.data, chunk...)
		in.ended = len(chunk) == 0 || len(in.data) >= maxInputBytes
	case <-in.ctx.Done():
		in.ended, in.interrupted = true, true
	}
}
