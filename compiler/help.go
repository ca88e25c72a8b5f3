package compiler

// builtinHelp is what an editor says of a built-in.
func builtinHelp(name string) string {
	switch name {
	case "wait", "P", "down":
		return "wait(S): take a permit from a semaphore, or sleep on a condition"
	case "signal", "V", "up":
		return "signal(S): give a semaphore a permit, or n with signal(S, n); or wake a process on a condition"
	case "sem_init":
		return "sem_init(&S, n): set a semaphore"
	case "try_wait":
		return "try_wait(S): take a permit if there is one, and say whether there was"
	case "timed_wait":
		return "timed_wait(S, ticks): take a permit, or give false when the time is up"
	case "print":
		return "print(a, b): print values, with spaces between and a newline after"
	case "printf":
		return "printf(format, ...): print with %d %i %c %s %x and %%"
	case "assert":
		return "assert(c, \"why\"): fail unless c holds"
	case "random":
		return "random(n): any number from 0 to n-1"
	case "min":
		return "min(a, b): the smaller number"
	case "max":
		return "max(a, b): the larger number"
	case "abs":
		return "abs(n): n without its sign"
	case "len":
		return "len(array): the number of elements"
	case "new":
		return "new(Node): make a node in the heap, and give a pointer to it"
	case "free":
		return "free(p): give a node back"
	case "pid":
		return "pid(): the number of this process"
	case "yield":
		return "yield(): let another process run"
	case "sleep":
		return "sleep(ticks): pause, in virtual time"
	case "join":
		return "join(p): wait until the process p has ended"
	case "block":
		return "block(): sleep until woken by wakeup"
	case "wakeup":
		return "wakeup(p): wake the process p if it is in block()"
	case "set_priority":
		return "set_priority(n): set this process's priority; higher wins"
	case "memory_barrier":
		return "memory_barrier(): wait until this process's stores have reached memory"
	case "test_and_set":
		return "test_and_set(&b): set b to true and return its old value, in one step"
	case "compare_and_swap":
		return "compare_and_swap(&x, expected, value): if x is expected, set it; return its old value, in one step"
	case "fetch_and_add":
		return "fetch_and_add(&x, n): add n to x and return its old value, in one step"
	case "swap":
		return "swap(&a, &b): exchange two variables, in one step"
	}
	return ""
}
