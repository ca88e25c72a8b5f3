package host

import (
	"fmt"
	"io"
	"os"
	"strings"

	"mvm/lang"
	"mvm/runtime/trace"
)

// ReadSchedule takes a schedule string, or the path of a file that holds one.
func ReadSchedule(argument string) (*trace.Schedule, error) {
	const longestFile = 64 << 20
	if info, err := os.Stat(argument); err == nil && !info.IsDir() {
		file, err := os.Open(argument)
		if err != nil {
			return nil, fmt.Errorf("cannot read %s: %s", argument, lang.Reason(err))
		}
		defer file.Close()
		text, _ := io.ReadAll(io.LimitReader(file, longestFile))
		argument = string(text)
	} else if strings.HasSuffix(argument, ".schedule") {
		return nil, fmt.Errorf("cannot read %s: no such file", argument)
	}
	return trace.Parse(argument)
}
