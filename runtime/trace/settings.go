package trace

// Named settings follow a schedule's steps, each after a set bit. A schedule
// without any ends in the zeros that fill its last byte, as it always has.

func (s *Schedule) writeSettings(w *bitWriter) {
	write := func(name string, values ...string) {
		for _, value := range values {
			w.flag(true)
			w.text(name)
			w.text(value)
		}
	}
	if s.Setup.Start != "" {
		write("start", s.Setup.Start)
	}
	if s.Setup.RevisedBACI {
		write("B", "")
	}
	if s.Setup.Modes.Spurious {
		write("spurious", "")
	}
	write("I", s.Setup.Include...)
	write("arg", s.Setup.Args...)
	if s.Setup.Input != "" {
		write("in", s.Setup.Input)
	}
}

// readSettings stops at a name that it does not know, and returns it.
func (s *Schedule) readSettings(r *bitReader) (unknown string) {
	for r.bitsLeft() > 0 && r.flag() {
		name := r.text()
		value := r.text()
		switch name {
		case "start":
			s.Setup.Start = value
		case "B":
			s.Setup.RevisedBACI = true
		case "spurious":
			s.Setup.Modes.Spurious = true
		case "I":
			s.Setup.Include = append(s.Setup.Include, value)
		case "arg":
			s.Setup.Args = append(s.Setup.Args, value)
		case "in":
			s.Setup.Input = value
		default:
			return name
		}
	}
	return ""
}
