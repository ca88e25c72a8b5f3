package main

import (
	"bufio"
	"errors"
	"io"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/mattn/go-colorable"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"mvm/internal/words"
	"mvm/runtime/report"
)

// stream is a buffered output that remembers its first error.
type stream struct {
	report.Printer
	device   io.Writer
	buffer   *bufio.Writer
	terminal bool
	// live is set if the work goes on as it is written, so that a closed pipe cuts it short.
	// A finished report loses nothing when its reader, such as head, has seen enough.
	live bool
	err  error
}

func newStream(file *os.File) *stream {
	s := &stream{device: file, terminal: term.IsTerminal(int(file.Fd()))}
	if s.terminal {
		// A Windows console may not know the escape codes, and then this carries them out.
		s.device = colorable.NewColorable(file)
		s.Color = os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
		s.Width, _, _ = term.GetSize(int(file.Fd()))
		s.Width = min(s.Width-1, 160)
	}
	s.buffer = bufio.NewWriter(s.device)
	s.Out = s.buffer
	return s
}

// Write passes bytes on as they are, for the program's own output.
func (s *stream) Write(data []byte) (int, error) {
	count, _ := s.buffer.Write(data)
	s.Flush()
	return count, s.err
}

func (s *stream) Flush() {
	s.err = s.buffer.Flush()
	if errors.Is(s.err, syscall.EPIPE) && !s.live {
		s.err = nil
	}
}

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
		p.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(p.out.device),
			progressbar.OptionClearOnFinish(),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetWidth(20),
			progressbar.OptionSetSpinnerChangeInterval(0))
	}
	p.bar.Describe(words.Count(done, p.noun) + remark)
	p.bar.Set64(done)
}

func (p *progress) clear() {
	if p.bar != nil {
		p.bar.Clear()
	}
}
