package vm

// Awaits is the semaphore that p has just gone to sleep for in a wait with a time-out, or 0.
// A scheduler that keeps time should end the sleep as soon as that has a permit.
//
// Such a wait is a Sleep whose B is 1, and then an atomic block that starts by reading the semaphore.
func (m *Machine) Awaits(p *Process) int32 {
	code := m.Program.Code
	if p.Status != Ready || p.PC == 0 || code[p.PC-1].Op != Sleep || code[p.PC-1].B != 1 {
		return 0
	}
	addr, _ := p.address(&code[p.PC+1]) // which the try before the sleep found good
	return addr
}
