package service

import (
	"strings"
	"sync"

	"mvm/runtime/report"
)

// keptOutput is how much of the end of a run's output is kept, so that a flood costs no memory.
const keptOutput = 16 << 10

// Progress is how far a request has got.
type Progress struct {
	// Done counts runs or states. Planned is 0 if it is not known.
	Done    int64 `json:"done"`
	Planned int64 `json:"planned"`
	// Bytes is the memory that a check has filled.
	Bytes int64 `json:"bytes"`
	// Output is the end of what a run has printed.
	Output string `json:"output"`
}

// meter is where work leaves its progress for the page to collect. It is also a run's standard output.
type meter struct {
	mutex   sync.Mutex
	counts  Progress
	tail    []byte
	printed int64
}

func (m *meter) reset() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.counts, m.tail, m.printed = Progress{}, nil, 0
}

func (m *meter) count(counts Progress) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.counts = counts
}

func (m *meter) Write(data []byte) (int, error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.printed += int64(len(data))
	m.tail = append(m.tail, lastBytes(data)...)
	if len(m.tail) > 2*keptOutput {
		m.tail = append(m.tail[:0], lastBytes(m.tail)...)
	}
	return len(data), nil
}

func (m *meter) read() Progress {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	progress := m.counts
	text := string(lastBytes(m.tail))
	if m.printed > keptOutput {
		text = "…" + strings.ToValidUTF8(text, "")
	}
	progress.Output = report.Clean(text)
	return progress
}

func lastBytes(data []byte) []byte { return data[max(0, len(data)-keptOutput):] }
