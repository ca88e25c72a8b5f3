//go:build unix

package tests

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"
)

// terminal is mvm on a pseudo-terminal.
type terminal struct {
	*testing.T
	command     *exec.Cmd
	master, tty *os.File
	mutex       sync.Mutex
	unread      string
}

func startTerminal(t *testing.T, environment []string, args ...string) *terminal {
	master, tty, err := pty.Open()
	if err != nil {
		t.Skipf("no pseudo-terminal: %v", err)
	}
	t.Cleanup(func() { master.Close(); tty.Close() })
	pty.Setsize(master, &pty.Winsize{Rows: 40, Cols: 100})
	s := &terminal{T: t, command: exec.CommandContext(t.Context(), binary, args...), master: master, tty: tty}
	s.command.Env = append([]string{"TERM=xterm", "MVM_HISTORY="}, environment...)
	s.command.Stdin, s.command.Stdout, s.command.Stderr = tty, tty, tty
	s.command.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	go func() {
		for chunk := make([]byte, 4096); ; {
			count, err := master.Read(chunk)
			s.mutex.Lock()
			s.unread += string(chunk[:count])
			s.mutex.Unlock()
			if err != nil {
				return
			}
		}
	}()
	if err := s.command.Start(); err != nil {
		t.Fatal(err)
	}
	return s
}

// await waits for some text, and returns what came before it.
func (s *terminal) await(text string) string {
	s.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(2 * time.Millisecond) {
		s.mutex.Lock()
		before, after, found := strings.Cut(s.unread, text)
		if found {
			s.unread = after
		}
		s.mutex.Unlock()
		if found {
			return before
		} else if time.Now().After(deadline) {
			s.Fatalf("waited for %q, but got %q", text, before)
		}
	}
}

// answer types at the next prompt, and waits for a line of output.
func (s *terminal) answer(keys, want string) {
	s.Helper()
	s.await("mvm> ")
	s.master.WriteString(keys)
	s.await("\n" + want)
}

func (s *terminal) leave() {
	s.await("mvm> ")
	s.master.WriteString("\x04")
	if err := s.command.Wait(); err != nil {
		s.Errorf("after Ctrl-D: %v", err)
	}
}

func TestPromptOnATerminal(t *testing.T) {
	t.Parallel()
	history := []string{"MVM_HISTORY=" + filepath.Join(t.TempDir(), "history")}
	s := startTerminal(t, history)
	s.answer("int counter = 40; counter\r", "40")
	s.answer("int\tplus(int n) {\r\treturn\tcounter + n;\r}\rplus(1)\r", "41")
	s.await("mvm> ")
	time.Sleep(100 * time.Millisecond) // a tab that comes at once counts as pasted
	s.master.WriteString("cou\t + 2\r")
	s.await("\n42")
	s.answer("counter = 0\x03", "")
	s.answer("{ print(7 * 7); while (true) counter++; }\r", "49")
	s.master.WriteString("\x03")
	s.await("Interrupted")
	s.answer("int spin() { print(8 * 8); int i = 0; while (true) i = i + 1; } int late = spin();\r", "64")
	s.master.WriteString("\x03")
	s.await("Interrupted")
	s.answer(":set monitors mesa\r", "monitors is now mesa")
	s.answer("counter * 3\r", "120")
	s.leave()

	_, fresh, _ := pty.Open()
	defer fresh.Close()
	got, _ := term.GetState(int(s.tty.Fd()))
	if want, _ := term.GetState(int(fresh.Fd())); got != nil && *got != *want {
		t.Errorf("the terminal was left as %+v, want %+v", got, want)
	}

	s = startTerminal(t, history)
	s.answer("int counter = 5; 1\r", "1")
	s.answer("\x1b[A\x1b[A\r", "15")
	s.leave()
}

func TestColourOnlyWhereWanted(t *testing.T) {
	t.Parallel()
	for variable, want := range map[string]bool{"NO_COLOR=": true, "NO_COLOR=1": false} {
		s := startTerminal(t, []string{variable}, "check", "../programs/mutex/peterson.mon")
		if got := strings.Contains(s.await("Every schedule"), "\x1b[32mholds"); got != want {
			t.Errorf("with %s, colour is %t", variable, got)
		}
		s.command.Wait()
	}
}

func TestLongSearchesShowProgressAndStopAtCtrlC(t *testing.T) {
	t.Parallel()
	for _, search := range []struct {
		args             []string
		progress, report string
	}{
		{args: []string{"check", "-D", "N=6"}, progress: "states, ", report: "an interrupt ended the search"},
		{args: []string{"fuzz", "--time", "1h"}, progress: " runs", report: "Interrupted. No failure in"},
	} {
		s := startTerminal(t, nil, append(search.args, "bench/check/filter.mon")...)
		s.await(search.progress)
		s.master.WriteString("\x03")
		s.await(search.report)
		if status := exitStatus(s.command.Wait()); status != 130 {
			t.Errorf("%v: exit status %d, want 130", search.args, status)
		}
	}
}

func TestEndlessRunStreamsUntilItIsStopped(t *testing.T) {
	t.Parallel()
	path := writeFile(t, "endless.mon", `int x; print("started"); while (true) { x = 1 - x; if (PRINTS) print(x); } const bool PRINTS = false;`)
	for _, closes := range []bool{false, true} {
		command := exec.CommandContext(t.Context(), binary, "run", path)
		want, wantStatus := "Interrupted after", 130
		if closes {
			command.Args, want, wantStatus = append(command.Args, "-D", "PRINTS"), "mvm: cannot write the output: broken pipe\n", 3
		}
		var complaint strings.Builder
		command.Stderr = &complaint
		output, _ := command.StdoutPipe()
		command.Start()
		if line, _ := bufio.NewReader(output).ReadString('\n'); line != "started\n" {
			t.Errorf("the first line is %q", line)
		}
		if closes {
			output.Close()
		} else {
			command.Process.Signal(os.Interrupt)
		}
		if status := exitStatus(command.Wait()); status != wantStatus || !strings.HasPrefix(complaint.String(), want) {
			t.Errorf("exit status %d and %q, want %d and %q", status, complaint.String(), wantStatus, want)
		}
	}
}

func TestCtrlCDropsPendingInputWhereLinesCannotBeEdited(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"TERM=cons25", "TERM=dumb"} {
		s := startTerminal(t, []string{kind})
		s.await("mvm> ")
		s.master.WriteString("if (true) {\r")
		s.await("...> ")
		s.master.WriteString("\x03")
		s.answer("6 * 7\r", "42")
		s.leave()
	}
}

func TestPromptAsksForTheProgramsInput(t *testing.T) {
	t.Parallel()
	s := startTerminal(t, nil, "repl", "--dialect", "baci")
	s.answer("int x; cin >> x; cout << x * 2 << endl\r", "")
	s.await("input> ")
	s.master.WriteString("21\r")
	s.await("\n42")
	s.leave()
}

func TestAReportWhoseReaderHasLeftEndsQuietly(t *testing.T) {
	t.Parallel()
	for example, want := range map[string]int{"peterson": 0, "lost_update": 1} {
		reader, writer, _ := os.Pipe()
		reader.Close()
		var complaint strings.Builder
		command := exec.CommandContext(t.Context(), binary, "check", example)
		command.Stdout, command.Stderr = writer, &complaint
		if status := exitStatus(command.Run()); status != want || complaint.Len() > 0 {
			t.Errorf("%s: exit status %d and %q, want %d and nothing", example, status, complaint.String(), want)
		}
		writer.Close()
	}
}
