package lang

func foreignSymbol(symbol string) string {
	switch symbol {
	case ":=", "←":
		return "write = to assign, not " + symbol
	case "...", "…":
		return symbol + " stands for code that the book leaves out; write that code, or a // comment"
	case "≤":
		return "write <= for ≤"
	case "≥":
		return "write >= for ≥"
	case "≠":
		return "write != for ≠"
	case "×":
		return "write * for ×"
	case "÷":
		return "write / for ÷"
	case "¬":
		return "write ! for ¬"
	case "∧":
		return "write && for ∧"
	case "∨":
		return "write || for ∨"
	case "→":
		return "write -> for →"
	}
	return ""
}

// Advice says what to write in place of a word from another book or language.
// It is empty for a word that it does not know.
func Advice(word string) string {
	switch word {
	case "cwait", "waitc", "WaitC", "pthread_cond_wait":
		return "write x.wait() on a condition x, inside a monitor"
	case "csignal", "signalc", "SignalC", "cnotify", "notify", "pthread_cond_signal":
		return "write x.signal() on a condition x, inside a monitor"
	case "cbroadcast", "notifyAll", "notify_all", "pthread_cond_broadcast":
		return "write x.broadcast() on a condition x, inside a monitor"
	case "sem_wait", "semWait", "semWaitB", "Wait", "WAIT", "Down", "acquire", "pthread_mutex_lock":
		return "write wait(S) on a semaphore S"
	case "sem_post", "sem_signal", "semSignal", "semSignalB", "Signal", "SIGNAL", "Up",
		"post", "release", "pthread_mutex_unlock":
		return "write signal(S) on a semaphore S"
	case "initialsem", "pthread_mutex_init":
		return "give the value in the declaration, as in semaphore S = 1; or write sem_init(&S, 1)"
	case "sem_t", "Semaphore", "sem", "pthread_mutex_t", "mutex_t":
		return "write semaphore, as in semaphore S = 1;"
	case "binarysem":
		return "write binary_semaphore"
	case "cond", "Condition", "pthread_cond_t":
		return "write condition, inside a monitor"
	case "Monitor":
		return "write monitor"
	case "TestAndSet", "testAndSet", "testandset", "testset", "test_set", "TSL", "TS", "tas":
		return "write test_and_set(&lock)"
	case "CompareAndSwap", "compareAndSwap", "compare_exchange", "CAS", "cas":
		return "write compare_and_swap(&x, expected, value)"
	case "FetchAndAdd", "fetchAndAdd", "fetch_add":
		return "write fetch_and_add(&x, n)"
	case "Swap", "exchange", "xchg", "XCHG":
		return "write swap(&a, &b)"
	case "True":
		return "write true"
	case "False":
		return "write false"
	case "def", "func", "function", "fn", "procedure":
		return "a function starts with its result type, as in void f(int n) { }"
	case "var", "let", "auto", "integer":
		return "a variable starts with its type, as in int n = 0;"
	case "pthread_create", "fork", "thread", "Thread":
		return "write int p = spawn f(x); or cobegin { f(0); f(1); }"
	case "pthread_join":
		return "write join(p), where int p = spawn f(x);"
	case "pthread_t":
		return "write int, as in int p = spawn f(x);"
	case "cobegin", "parbegin", "coend", "parend", "begin", "end", "then":
		return "use braces, as in cobegin { f(); g(); } and if (c) { }"
	case "repeat", "forever", "loop", "until":
		return "write while (true) { } or do { } while (c);"
	case "await":
		return "write a spin loop, as in while (!ready);"
	case "elif", "elsif":
		return "write else if"
	case "and":
		return "write &&"
	case "or":
		return "write ||"
	case "not":
		return "write !"
	case "mod":
		return "write %"
	case "puts", "putchar", "println", "writeln", "System":
		return "write print(x) or printf"
	case "exit", "abort":
		return "a process ends by returning; to fail on purpose, write assert(false)"
	case "srand":
		return "leave it out; random(n) needs no seed"
	case "cout":
		return "write print(x); a BACI program needs the extension .cm or --dialect baci"
	case "rand":
		return "write random(n), which gives 0 to n-1"
	case "usleep", "delay":
		return "write sleep(ticks)"
	case "sizeof":
		return "write len(array) for the number of elements"
	case "malloc", "new":
		return "write new(Node), for a struct Node that has a field Node *next"
	case "delete":
		return "write free(p)"
	case "float", "double":
		return "there are no fractions; write int"
	case "unsigned", "short", "size_t":
		return "write int, which has 64 bits"
	case "shared":
		return "every top-level variable is shared, so leave the word out"
	case "class":
		return "write monitor or struct"
	case "goto":
		return "use a loop with break or continue"
	case "mfence", "fence", "__sync_synchronize":
		return "write memory_barrier()"
	}
	return ""
}
