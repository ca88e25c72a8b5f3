package lsp

import (
	"path/filepath"
	"testing"

	"mvm/lang"
)

func TestURIsKeepTheirServer(t *testing.T) {
	for _, c := range []struct{ uri, path, neighbour string }{
		{"file://server/share/a.mon", "//server/share/a.mon", "file://server/share/my%20lib/b.mon"},
		{"file://localhost/home/a.mon", "/home/a.mon", "file://localhost/home/my%20lib/b.mon"},
		{"file:///c%3A/labs/a.mon", "c:/labs/a.mon", "file:///c%3A/labs/my%20lib/b.mon"},
		{"file:///home/a.mon", "/home/a.mon", "file:///home/my%20lib/b.mon"},
	} {
		d := &document{uri: c.uri, file: newFile(c.uri, "")}
		imported := lang.NewFile(filepath.Join(filepath.Dir(d.file.Name), "my lib", "b.mon"), "")
		if path := filepath.ToSlash(d.file.Name); path != c.path || d.uriOf(imported) != c.neighbour {
			t.Errorf("%s is the path %s, beside %s", c.uri, path, d.uriOf(imported))
		}
	}
}
