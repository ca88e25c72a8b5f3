package compiler

import (
	"slices"

	"mvm/lang"
	"mvm/vm"
)

func monitorCode(program *vm.Program, options Options) vm.MonitorCode {
	onCondition := func(in vm.Instr) bool { return in.Op == vm.Protocol && vm.MonitorAction(in.A) != vm.MonitorLeave }
	return vm.MonitorCode{Kind: options.Monitors, Matters: slices.ContainsFunc(program.Code, onCondition)}
}

// noteMonitors records which monitors a program was compiled for. Beside Hoare's it
// puts Mesa's, for a caller who names the kind only when running it; see vm.Program.Under.
func noteMonitors(program *vm.Program, file *lang.File, options Options) {
	program.Monitors = monitorCode(program, options)
	if program.Monitors.Matters && options.Monitors == vm.Hoare {
		options.Monitors = vm.Mesa
		program.Monitors.Mesa, _ = Compile(file, options)
	}
}
