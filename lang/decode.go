package lang

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// MaxSourceBytes is the size of the largest source file.
const MaxSourceBytes = 8 << 20

// ReadFile reads and decodes a source file. See Decode for encodingName.
func ReadFile(path, encodingName string) (*File, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %s", path, Reason(err))
	}
	defer in.Close()
	if info, err := in.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; name a program in it", path)
	}
	return Read(path, in, encodingName)
}

// Read decodes a source file from a stream.
func Read(name string, in io.Reader, encodingName string) (*File, error) {
	data, err := io.ReadAll(io.LimitReader(in, MaxSourceBytes+1))
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %s", name, Reason(err))
	}
	return Decode(name, data, encodingName)
}

// Reason words a file error without repeating the operation and the path.
func Reason(err error) string {
	if errors.Is(err, fs.ErrNotExist) {
		return "no such file or folder"
	}
	if inner := errors.Unwrap(err); inner != nil {
		return inner.Error()
	}
	return err.Error()
}

// Decode finds the text in a file's bytes. A byte-order mark decides the
// encoding; without one it is encodingName, or UTF-8 if that is empty. Bytes
// that are not UTF-8 are kept, since they do no harm in comments.
func Decode(name string, data []byte, encodingName string) (*File, error) {
	if len(data) > MaxSourceBytes {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB for a source file", name, MaxSourceBytes>>20)
	}
	named, err := namedEncoding(encodingName)
	if err != nil {
		return nil, err
	}
	savedAs := markedEncoding(data)
	if savedAs == nil {
		savedAs = named
	}
	if savedAs == unicode.UTF8BOM {
		data = data[len(byteOrderMark):]
	} else if savedAs != nil {
		decoded, err := savedAs.NewDecoder().Bytes(data)
		if err != nil {
			return nil, fmt.Errorf("cannot decode %s: %w", name, err)
		}
		if line := firstLossyLine(savedAs, data, decoded); line > 0 {
			savedAs = lossy{savedAs, line}
		}
		data = decoded
	}
	f := NewFile(name, string(data))
	f.savedAs, f.crlf = savedAs, bytes.Contains(data, []byte("\r\n"))
	if strings.Contains(f.Text, "\x00") {
		if _, problem := scan(f); problem != nil {
			return nil, fmt.Errorf("%s is a binary file, not a program; save the program as plain text", name)
		}
	}
	return f, nil
}

// lossy is the encoding of a file whose text does not give its bytes back: a byte
// means nothing in that encoding, or is one of two ways to write a character.
type lossy struct {
	encoding.Encoding
	line int
}

// firstLossyLine is the first line of decoded text that does not encode to the original bytes, or 0.
func firstLossyLine(savedAs encoding.Encoding, original, decoded []byte) int {
	again, _, err := transform.Bytes(savedAs.NewEncoder(), decoded)
	if err == nil && bytes.Equal(again, original) {
		return 0
	}
	same := 0
	for same < min(len(again), len(original)) && again[same] == original[same] {
		same++
	}
	intact, _ := savedAs.NewDecoder().Bytes(original[:same])
	return NewFile("", string(intact)).LineCount()
}

// Encode gives text the encoding and line ends that the file was read with.
// It refuses if the file's own text would not get its own bytes back, since writing would then damage it.
func (f *File) Encode(text string) ([]byte, error) {
	if lost, isLossy := f.savedAs.(lossy); isLossy {
		return nil, fmt.Errorf("line %d has bytes that would not be kept", lost.line)
	}
	if f.crlf {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	switch f.savedAs {
	case nil:
		return []byte(text), nil
	case unicode.UTF8BOM:
		return []byte(byteOrderMark + text), nil
	}
	return f.savedAs.NewEncoder().Bytes([]byte(text))
}

const byteOrderMark = "\xef\xbb\xbf"

func namedEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	aliases := map[string]string{"cp936": "gbk", "cp932": "shift_jis", "shiftjis": "shift_jis", "cp950": "big5", "cp949": "euc-kr", "latin-1": "latin1"}
	if alias, ok := aliases[strings.ToLower(name)]; ok {
		name = alias
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %q; try gbk, big5, shift_jis, euc-kr or windows-1252", name)
	}
	if found == unicode.UTF8 {
		return nil, nil
	}
	return found, nil
}

func markedEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts(byteOrderMark):
		return unicode.UTF8BOM
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case starts("\xff\xfe"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	// Unmarked UTF-16 shows in the zero half of each ASCII character.
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case len(data)%2 != 0:
	case zeros[1] > len(data)/8 && zeros[0] <= zeros[1]/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > len(data)/8 && zeros[1] <= zeros[0]/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
