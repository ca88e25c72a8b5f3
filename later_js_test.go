package mvm_test

import (
	"syscall/js"
	"time"
)

// later comes from JavaScript's event loop, as a click on Stop does.
func later(delay time.Duration, do func()) {
	callback := js.FuncOf(func(js.Value, []js.Value) any {
		do()
		return nil
	})
	js.Global().Call("setTimeout", callback, delay.Milliseconds())
}
