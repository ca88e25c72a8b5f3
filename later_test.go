//go:build !js

package mvm_test

import "time"

func later(delay time.Duration, do func()) { time.AfterFunc(delay, do) }
