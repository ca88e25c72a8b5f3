//go:build !linux && !darwin

package host

import "math"

func addressSpaceLimit() int64 { return math.MaxInt64 }
