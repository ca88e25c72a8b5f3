package vm

// MonitorCode says how a program's conditions were compiled. Hoare's and Mesa's monitors are
// different code, so the choice is made twice: for the compiler, and in the Modes.
type MonitorCode struct {
	Kind MonitorKind
	// Matters is set if the program uses a condition. Without one, the two kinds are the same.
	Matters bool
	// Mesa is the same source compiled for Mesa monitors, if Kind is Hoare and it matters. It may be nil.
	Mesa *Program
}

// Under gives code and modes that agree about monitors. Hoare is what a caller gets by
// saying nothing, so whoever asked for Mesa in only one of the two places meant Mesa.
// Every machine and search starts with this.
func (p *Program) Under(modes Modes) (*Program, Modes) {
	if p.Monitors.Kind == Mesa {
		modes.Monitors = Mesa
	} else if modes.Monitors == Mesa && p.Monitors.Mesa != nil {
		p = p.Monitors.Mesa
	}
	return p, modes
}

// settleMonitors lets a machine start only on code that is for its kind of monitor.
func (m *Machine) settleMonitors() (agreed bool) {
	program, modes := m.Program.Under(m.Modes)
	if program != m.Program {
		m.Program, m.analysis = program, nil
	}
	m.Modes = modes
	return !program.Monitors.Matters || program.Monitors.Kind == modes.Monitors
}

func (m *Machine) failMonitors() {
	m.Crash = &Failure{
		Kind:    RuntimeError,
		Message: "the modes ask for Mesa monitors, but the program was compiled for Hoare's",
	}
}
