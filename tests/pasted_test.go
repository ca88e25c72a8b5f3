package tests

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
)

const cleanSource = "#define N 3\nint flag = N - 5; // note\nvoid main() {\n    print(\"a；“b” –\", flag, 'c');\n}\n"

func encoded(e encoding.Encoding, text string) string {
	bytes, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return bytes
}

func TestSavedAndPastedFormsGiveTheSameResult(t *testing.T) {
	t.Parallel()
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanSource) }
	silent := map[string]string{
		"byte-order mark":   "\ufeff" + cleanSource,
		"UTF-16":            encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replaced("\n", "\r\n")),
		"UTF-16 big-endian": encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), cleanSource),
		"UTF-16 unmarked":   encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), cleanSource),
		"CRLF":              replaced("\n", "\r\n"),
		"CR":                replaced("\n", "\r"),
		"no final newline":  strings.TrimSpace(cleanSource),
		"#!":                "#!/usr/bin/env mvm\n" + cleanSource,
		"code fence":        "```c\n" + cleanSource + "```\n",
		"GBK comment":       replaced("note", encoded(simplifiedchinese.GBK, "临界区")),
		"Shift-JIS comment": replaced("note", encoded(japanese.ShiftJIS, "表")),
		"1252 comment":      replaced("// note", encoded(charmap.Windows1252, "/* café */")),
		"odd spaces":        replaced("int ", "int\u00a0", "    ", "\u3000\u3000", "flag,", "fl\u200bag\u200b,"),
		"ligature":          replaced("int flag", "int ﬂag"),
		"other script":      replaced("flag", "标志"),
	}
	warned := map[string]string{
		"full-width":    replaced("5;", "5；", "main()", "main（）", "flag,", "flag，"),
		"curly quotes":  replaced("'c'", "‘c’"),
		"dash":          replaced("N - 5", "N – 5"),
		"joined dashes": replaced("N - 5;", "N - 4; flag–;"),
		"minus sign":    replaced("N - 5", "N − 5"),
	}
	for warnings, forms := range []map[string]string{silent, warned} {
		for name, source := range forms {
			output, status := mvm(t, source, "run", "-")
			if status != 0 || !strings.HasSuffix(output, "a；“b” – -2 c\n") || strings.Count(output, "warning") != warnings {
				t.Errorf("%s: exit status %d: %s", name, status, output)
			}
		}
	}
}

func TestLegacyEncodingIsNamedAndThenRead(t *testing.T) {
	for _, text := range []string{`print("进入");`, `int 进入; print("进入");`} {
		source := encoded(simplifiedchinese.GBK, text)
		if output, status := mvm(t, source, "run", "-"); status != 2 || !strings.Contains(output, "--encoding") {
			t.Errorf("without the flag, exit status %d: %s", status, output)
		}
		if output, _ := mvm(t, source, "run", "-", "--encoding", "gbk"); output != "进入\n" {
			t.Errorf("with the flag: %s", output)
		}
	}
}

func TestCaretsLineUpUnderTabsAndWideCharacters(t *testing.T) {
	output, _ := mvm(t, "\tint 计数 =\tmissing;", "run", "-")
	if want := "  1 |     int 计数 =  missing;\n    |                 ^^^^^^^\n"; !strings.Contains(output, want) {
		t.Errorf("got:\n%swant:\n%s", output, want)
	}
}

func TestReportsNeverHoldControlCharacters(t *testing.T) {
	t.Parallel()
	source := "void f(string s) { print(s); assert(false, \"\x1b[2J\u009b\"); } // \x1b]0;x\a\u202e\ncobegin { f(\"\\x1b[1m\"); }"
	for _, args := range [][]string{{"fuzz"}, {"check", "--outcomes"}, {"disasm"}, {"run", "--json"}, {"test", "--expect", "output: x"}} {
		output, _ := mvm(t, source, append(args, "-")...)
		if strings.ContainsAny(output, "\x1b\a\u009b\u202e") || !strings.Contains(output, "1b") {
			t.Errorf("mvm %v printed %q", args, output)
		}
	}
}
