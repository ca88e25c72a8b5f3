package vm

import "slices"

// ClaimsNothing reports whether the user's own files have no assertion, invariant or marker.
func (p *Program) ClaimsNothing() bool {
	for pc, in := range p.Code {
		isClaim := in.Op == Fail && p.Claims[in.B].Kind != RuntimeError
		file := p.Sites[pc].Span.File
		if (isClaim || in.Op == CriticalEnter) && (file == nil || !file.Library) {
			return false
		}
	}
	return !slices.ContainsFunc(p.Code, func(in Instr) bool { return in.Op == Remainder })
}
