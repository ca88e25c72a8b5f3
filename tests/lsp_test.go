package tests

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/textproto"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

type editor struct {
	*testing.T
	in  io.WriteCloser
	out *bufio.Reader
}

const editorFile = `{"uri":"file:///tmp/a.mon"}`

// exchange sends a message, and returns the server's next one.
func (e editor) exchange(method, params string) string {
	e.Helper()
	id := `"id":1,`
	if strings.Contains(method, "/did") {
		id = ""
	}
	message := fmt.Sprintf(`{"jsonrpc":"2.0",%s"method":%q,"params":%s}`, id, method, params)
	return e.send(message)
}

func (e editor) send(message string) string {
	e.Helper()
	fmt.Fprintf(e.in, "Content-Length: %d\r\n\r\n%s", len(message), message)
	return e.receive()
}

func (e editor) receive() string {
	e.Helper()
	header, err := textproto.NewReader(e.out).ReadMIMEHeader()
	if err != nil {
		e.Fatalf("the server did not answer: %v", err)
	}
	length, _ := strconv.Atoi(header.Get("Content-Length"))
	body := make([]byte, length)
	io.ReadFull(e.out, body)
	return string(body)
}

func (e editor) typeText(text string) string {
	quoted, _ := json.Marshal(text)
	return e.exchange("textDocument/didChange", fmt.Sprintf(`{"textDocument":%s,"contentChanges":[{"text":%s}]}`, editorFile, quoted))
}

func (e editor) ask(method string, line, character int) string {
	return e.exchange("textDocument/"+method, fmt.Sprintf(`{"textDocument":%s,"position":{"line":%d,"character":%d},"options":{}}`, editorFile, line, character))
}

func (e editor) has(answer string, wanted ...string) {
	e.Helper()
	for _, want := range wanted {
		if !strings.Contains(answer, want) {
			e.Errorf("want %s in %s", want, answer)
		}
	}
}

const editedProgram = `// How many there are.
int 数;
monitor M { int inner; void put(int n) { inner = n; } }
void main() { print("😀", 数); M.put(1); }
`

func startEditor(t *testing.T) (editor, *exec.Cmd) {
	server := exec.CommandContext(t.Context(), binary, "lsp")
	in, _ := server.StdinPipe()
	out, _ := server.StdoutPipe()
	server.Start()
	return editor{t, in, bufio.NewReader(out)}, server
}

func TestLanguageServerRefusesAndGoesOn(t *testing.T) {
	t.Parallel()
	e, server := startEditor(t)
	e.has(e.ask("hover", 0, 0), `"code":-32002`)
	e.has(e.exchange("initialize", `{"capabilities":{}}`), `"result"`)
	e.has(e.exchange("initialize", `{"capabilities":{}}`), `"code":-32600`)
	e.has(e.send(`{"jsonrpc":`), `"id":null`, `"code":-32700`)
	for _, invalid := range []string{`[]`, `null`, `7`, `{}`} {
		e.has(e.send(invalid), `"id":null`, `"code":-32600`)
	}
	e.has(e.send(`{"jsonrpc":"2.0","id":4,"method":5}`), `"id":4`, `"code":-32600`)
	io.WriteString(e.in, "Content-Length: many\r\n\r\n{}")
	e.has(e.receive(), `"code":-32700`)
	e.has(e.ask("hover", 0, 0), `"result"`)
	e.has(e.exchange("shutdown", "null"), `"result"`)
	e.has(e.ask("hover", 0, 0), `"code":-32600`)
	io.WriteString(e.in, "Content-Length: 100\r\n\r\n{")
	e.in.Close()
	if status := exitStatus(server.Wait()); status != 1 {
		t.Errorf("after half a message, exit status %d", status)
	}
}

func TestLanguageServerProtocol(t *testing.T) {
	t.Parallel()
	e, server := startEditor(t)
	e.has(e.exchange("initialize", `{"capabilities":{}}`), `"hoverProvider":true`, `"semanticTokensProvider"`)
	e.has(e.exchange("textDocument/didOpen", `{"textDocument":{"uri":"file:///tmp/a.mon","text":"print(\"😀\", oops);"}}`),
		`"start":{"line":0,"character":12},"end":{"line":0,"character":16}`, "oops is not declared")
	e.has(e.typeText(editedProgram), `"diagnostics":[]`)
	e.has(e.ask("hover", 3, 26), `int 数\n\nShared by all processes`, "How many there are.")
	e.has(e.ask("hover", 2, 42), "In a monitor")
	e.has(e.ask("hover", 2, 49), "Private to its process")
	e.has(e.ask("definition", 3, 33), `"start":{"line":2,"character":28}`)
	e.has(e.ask("documentSymbol", 0, 0), `"name":"M"`, `"children":[{"name":"inner"`, `"name":"main"`)
	e.has(e.ask("semanticTokens/full", 0, 0), `"data":[0,0,22,8,0,1,0,3,1,0,0,4,1,4,2,`)

	e.has(e.typeText(strings.Replace(editedProgram, "M.put(1); }", "M.", 1)), "expected a name")
	if answer := e.ask("completion", 3, 32); !strings.Contains(answer, `"label":"put"`) || strings.Contains(answer, "inner") {
		t.Errorf("after M. the server offers %s", answer)
	}
	e.has(e.ask("hover", 3, 26), "Shared by all processes")
	e.has(e.ask("rename", 0, 0), `"code":-32601`)
	e.typeText("int  x ;")
	e.has(e.ask("formatting", 0, 0), `"newText":"int x;\n"`)

	for end := range editedProgram {
		e.typeText(editedProgram[:end])
		for _, method := range []string{"hover", "definition", "completion", "documentSymbol", "semanticTokens/full", "formatting"} {
			e.has(e.ask(method, 3, 20), `"result"`)
		}
	}
	e.exchange("shutdown", "null")
	const exit = `{"jsonrpc":"2.0","method":"exit"}`
	fmt.Fprintf(e.in, "Content-Length: %d\r\n\r\n%s", len(exit), exit)
	if server.Wait() != nil {
		t.Error("the server did not end cleanly")
	}
}

// Neovim is set up with the very lines that the manual gives.
func TestLanguageServerInNeovim(t *testing.T) {
	t.Parallel()
	nvim := need(t, "nvim")
	manual, _ := os.ReadFile("../docs/editors.md")
	setup := regexp.MustCompile("(?s)```lua\n(.*?)```").FindSubmatch(manual)
	if setup == nil {
		t.Fatal("the manual has no Lua")
	}
	session := writeFile(t, "session.lua", `
		vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end)
		local problem = vim.diagnostic.get(0)[1]
		io.stdout:write(problem.lnum, ":", problem.col, " ", problem.message, "\n")
		local at = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = 1, character = 4 } }
		for _, answer in pairs(vim.lsp.buf_request_sync(0, "textDocument/hover", at, 60000)) do
			io.stdout:write(answer.result.contents.value, "\n")
		end
		vim.cmd("qall!")`)
	program := writeFile(t, "a.mon", "// Counts.\nint 计数 = totl;\nint total;\n")
	command := exec.CommandContext(t.Context(), nvim, "--headless", "-n", "-i", "NONE", "-u", writeFile(t, "init.lua", string(setup[1])), program, "-c", "luafile "+session, "-c", "cquit")
	command.Env = append(os.Environ(), "XDG_CACHE_HOME="+filepath.Dir(program), "XDG_STATE_HOME="+filepath.Dir(program))
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	editor{T: t}.has(string(output), "1:13 totl is not declared; did you mean total?", "int 计数\n\nShared by all processes", "Counts.")
}
