package tests

import (
	"os"
	"strings"
	"testing"
)

func TestFormatWritesOnlyIfTheBytesComeBack(t *testing.T) {
	t.Parallel()
	wide := func(text, before, after string) (encoded string) {
		for _, c := range []byte(text) {
			encoded += before + string(c) + after
		}
		return encoded
	}
	const untidy, tidy = "int  x;\n// ", "int x;\n// "
	const zeros = "\x00\x00\x00"
	for _, c := range []struct{ name, encoding, text, want string }{
		{name: "half a character", encoding: "gb18030", text: untidy + "caf\xe9\n"},
		{name: "the second of two spellings", encoding: "big5", text: untidy + "\xa2\xcc\n"},
		{name: "half a surrogate pair", text: "\xff\xfe" + wide(untidy, "", "\x00") + "\x00\xd8\n\x00"},
		{name: "sound Big5", encoding: "big5", text: untidy + "\xa4\x51\n", want: tidy + "\xa4\x51\n"},
		{name: "not UTF-8", text: untidy + "caf\xe9\n", want: tidy + "caf\xe9\n"},
		{
			name: "big-endian UTF-32",
			text: "\x00\x00\xfe\xff" + wide(untidy+"a\n", zeros, ""),
			want: "\x00\x00\xfe\xff" + wide(tidy+"a\n", zeros, ""),
		},
	} {
		path := writeFile(t, "a.mon", c.text)
		output, status := mvm(t, "", "fmt", "-w", "--encoding", c.encoding, path)
		got, _ := os.ReadFile(path)
		if c.want != "" && (status != 0 || string(got) != c.want) {
			t.Errorf("%s: exit status %d, and the file is %q: %s", c.name, status, got, output)
		}
		if c.want == "" && (status != 2 || string(got) != c.text || !strings.Contains(output, "line 2 has bytes")) {
			t.Errorf("%s: exit status %d, and the file is %q: %s", c.name, status, got, output)
		}
	}
}
