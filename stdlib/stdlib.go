// Package stdlib holds the standard modules, which are written in .mon, and the headers and library of C.
package stdlib

import "embed"

// Files has one NAME.mon for each module.
//
//go:embed *.mon
var Files embed.FS

// C has the headers in c/include, and in c/lib the functions that are themselves written in C.
//
//go:embed c
var C embed.FS
