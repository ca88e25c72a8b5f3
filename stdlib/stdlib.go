// Package stdlib holds the standard modules, which are written in .mon.
package stdlib

import "embed"

// Files has one NAME.mon for each module.
//
//go:embed *.mon
var Files embed.FS
