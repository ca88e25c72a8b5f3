package cfront

// A new thread inherits its creator's name, priority and processors. The library
// keeps track of those only in a program that can read them back.

// keepsSettings reports whether the program can.
func (c *compiler) keepsSettings() bool {
	return c.user != nil && c.userMentions("pthread_getschedparam", "pthread_setschedprio", "pthread_getname_np",
		"pthread_getaffinity_np", "sched_getaffinity", "sched_getcpu")
}

// passOnSettings makes a call of pthread_create go through the library, if the new thread has settings to inherit.
func (c *compiler) passOnSettings(in *function, call *expr) {
	if f := call.callee(); f.name == "pthread_create" && f.body == nil && !in.unit.isLibrary && c.keepsSettings() {
		call.a.function = c.libraryFunction("__mvm_create_with_settings")
	}
}
