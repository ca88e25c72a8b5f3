//go:build !linux && !darwin

package setup

import "math"

func addressSpaceLimit() int64 { return math.MaxInt64 }
