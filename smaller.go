package mvm

import (
	"context"
	"maps"
	"strconv"

	"mvm/runtime/sched"
	"mvm/vm"
)

// takesConstant reports whether a program still compiles, and starts without an error, if one constant has another value.
// It may not: fork[4] can be written out where the array has N elements.
func (w *work) takesConstant(name string, value int) bool {
	const trialWork = 100_000
	if w.source == nil {
		return true
	}
	changed := *w.source
	changed.setup.Defines = map[string]string{}
	maps.Copy(changed.setup.Defines, w.setup.Defines)
	changed.setup.Defines[name] = strconv.Itoa(value)
	code := changed.dialect.compile(&changed).code
	if code == nil {
		return false
	}
	m := vm.New(code, w.setup.Modes)
	m.Input, m.Modes.Races = w.input, false
	m.Reset()
	runner := sched.Runner{Policy: sched.NewRoundRobin(0), MaxWork: trialWork}
	runner.Run(context.WithoutCancel(w.ctx), m)
	return m.Crash == nil || m.Crash.Kind != vm.RuntimeError
}
