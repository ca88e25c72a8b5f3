package explain

// Outcome is an output of the program. From fuzz it has a count, and a seed that produces it.
type Outcome struct {
	Output string  `json:"output"`
	Count  int64   `json:"count,omitempty"`
	Seed   *uint64 `json:"seed,omitempty"`
}

// Note is something that a reader should know beside the verdict. It changes no verdict.
type Note struct {
	Message string `json:"message"`
	// File and Line are set if it has a place.
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
}
