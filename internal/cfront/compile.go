// Package cfront compiles C for the same machine as every other dialect.
//
// There are four passes:
//
//	parse     modernc.org/cc preprocesses and parses, with the headers in stdlib/c (source.go)
//	resolve   names and types are worked out, giving a tree in which every conversion is
//	          written down (tree.go, resolve*.go). All errors in the program's meaning come from here
//	flow      starting from main, find what can run, which locals another thread could
//	          reach, and which values may be unset (reach.go, flow.go)
//	generate  emit the functions that can run (gen*.go)
//
// cc has a type checker too. It is not used: it accepts some wrong programs, its
// messages speak of its own source, and a report must be able to trust every type.
//
// What the machine cannot model, such as fork or long double, becomes a node that
// fails only when it is generated. So a program may mention such things where main never goes.
//
// Where C leaves a choice to the compiler, the choice here is gcc's on x86-64.
// Package cabi says how memory and pointers are represented.
package cfront

import (
	"maps"
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// Options are what a program is compiled with besides its text.
type Options struct {
	// Defines are macros, as -D NAME=VALUE gives them. They override the program's own #define.
	Defines map[string]string
	// Include lists the folders in which to look for headers.
	Include []string
	// Args are the program's arguments, without its name.
	Args []string
	// ReadFile reads an included file. If it is nil, only the built-in headers can be included.
	ReadFile func(path string) (*lang.File, error)
}

// compiler is what all passes share.
type compiler struct {
	*emit.Builder
	options Options
	image   *cabi.Image[vm.Type]

	files   map[string]*sourceFile // by the name that cc knows
	user    *resolver
	library map[string]*resolver // by path

	main *function
	// reached and statics list what main can reach, in the order in which it was found.
	reached []*function
	statics []*variable
	// callable lists the functions whose address is taken.
	callable []*function

	shapes      map[*ctype]*shape
	pointers    []*ctype // those that have a shape
	objects     map[objectKey]int32
	wrappers    map[*function]bool // see wrapsAllocator
	errno       *variable          // nil unless something looks at it
	threadCells int32              // the registers that thread-local variables take
	// exitHandlers runs what atexit has noted. It is nil unless the program uses that.
	exitHandlers *function
	threads      threading
}

// Compile makes a program of a file and what it includes. After an error the program is nil.
// Errors come before warnings, each in source order.
func Compile(file *lang.File, options Options) (*vm.Program, []*lang.Diagnostic) {
	c := &compiler{
		Builder:  emit.NewBuilder(),
		options:  options,
		image:    &cabi.Image[vm.Type]{FromC: true, Objects: make([]cabi.Object[vm.Type], 1)},
		files:    map[string]*sourceFile{},
		library:  map[string]*resolver{},
		shapes:   map[*ctype]*shape{},
		objects:  map[objectKey]int32{},
		wrappers: map[*function]bool{},
	}
	c.Program.C = c.image
	c.Program.Files = []*lang.File{file}
	var start *function
	passes := []func(){
		func() { c.user = c.resolveFile(file) },
		func() { start = c.reachFromMain(file) },
		c.studyThreads,
		c.followValues,
		func() { c.generate(start) },
		c.describePointees,
	}
	for _, pass := range passes {
		c.Attempt(pass)
		if c.Failed() {
			return nil, c.SortedDiagnostics()
		}
	}
	c.warnOfUnusedDefines()
	return c.Program, c.SortedDiagnostics()
}

func (c *compiler) warnOfUnusedDefines() {
	for _, name := range slices.Sorted(maps.Keys(c.options.Defines)) {
		if !c.isMentioned(name) {
			c.Warn(lang.Span{}, "-D %s changes nothing: the program never mentions %[1]s", name)
		}
	}
}
