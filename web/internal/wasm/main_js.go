// Command wasm is the engine as the playground's worker runs it. It sets the global mvm to {handle, limitMemory, stop}.
package main

import (
	"context"
	"runtime/debug"
	"syscall/js"
	"time"

	"mvm/web/internal/service"
)

const progressInterval = 150 * time.Millisecond

func main() {
	var engine service.Service
	stop := func() {}

	// handle(request, onProgress, onAnswer) returns at once, since a call from JavaScript must not block.
	handle := func(_ js.Value, args []js.Value) any {
		request, onProgress, onAnswer := args[0].String(), args[1], args[2]
		ctx, cancel := context.WithCancel(context.Background())
		stop = cancel
		go reportProgress(ctx, &engine, onProgress)
		go func() {
			answer := engine.Handle(ctx, []byte(request))
			cancel()
			onAnswer.Invoke(string(answer))
		}()
		return nil
	}
	// limitMemory(bytes) makes the collector work harder near the limit, since a worker never gives memory back.
	limitMemory := func(_ js.Value, args []js.Value) any {
		debug.SetMemoryLimit(int64(args[0].Float()))
		return nil
	}
	js.Global().Set("mvm", map[string]any{
		"handle":      js.FuncOf(handle),
		"limitMemory": js.FuncOf(limitMemory),
		"stop": js.FuncOf(func(js.Value, []js.Value) any {
			stop()
			return nil
		}),
	})
	select {}
}

func reportProgress(ctx context.Context, engine *service.Service, onProgress js.Value) {
	ticker := time.NewTicker(progressInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			onProgress.Invoke(string(engine.Progress()))
		}
	}
}
