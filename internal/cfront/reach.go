package cfront

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/internal/libc"
	"mvm/internal/words"
	"mvm/lang"
)

// reachFromMain finds every function and global that main can reach, and settles what each call calls.
// It returns the function that process 0 starts in.
func (c *compiler) reachFromMain(file *lang.File) *function {
	meaning := c.user.linked["main"]
	if meaning == nil || meaning.function == nil || meaning.function.body == nil {
		emit.Fail(lang.Span{File: file}, "there is nothing to run; add int main(void) { }")
	}
	c.main = meaning.function
	start := c.startFunction(file)
	c.reach(start)
	for done, doneStatics := 0, 0; done < len(c.reached) || doneStatics < len(c.statics); {
		if done < len(c.reached) {
			f := c.reached[done]
			f.body.walk(func(e *expr) { c.visit(f, e) })
			done++
			continue
		}
		for _, init := range c.statics[doneStatics].inits {
			init.walk(func(e *expr) { c.visit(nil, e) })
		}
		doneStatics++
	}
	return start
}

func (c *compiler) reach(f *function) {
	if !f.isReached {
		f.isReached = true
		c.reached = append(c.reached, f)
	}
}

// startFunction makes exit(main(argc, argv, envp)). Its last step is blamed on main's closing brace.
func (c *compiler) startFunction(file *lang.File) *function {
	main, r := c.main, c.user
	call := &expr{kind: callExpr, typ: main.typ.elem, span: main.span, a: main.expr(main.span)}
	name := "./" + programName(file)
	for i, param := range main.params {
		var arg *expr
		switch {
		case i == 0 && param.typ.isInteger():
			arg = newConstant(intType, int64(1+len(c.options.Args)), param.span)
		case i == 1 && param.typ.kind == pointerKind:
			arg = r.stringList("argv", append([]string{name}, c.options.Args...), param.span)
		case i == 2 && param.typ.kind == pointerKind:
			arg = r.stringList("envp", nil, param.span)
		default:
			emit.Fail(param.span, "main takes no parameters, or else (int argc, char *argv[])")
		}
		call.args = append(call.args, r.converted(arg, param.typ))
	}
	status := sequence(call, newConstant(intType, 0, main.end))
	if main.typ.elem.isInteger() {
		status = r.converted(call, intType)
	}
	exit := &function{name: "exit", typ: &ctype{kind: functionKind, elem: voidType}}
	end := &expr{kind: callExpr, typ: voidType, span: main.end, a: exit.expr(main.end), args: []*expr{status}}
	return &function{
		name: "main", typ: exit.typ, span: main.span, end: main.end, unit: r, body: evaluating(end), startsThread: true,
	}
}

func programName(file *lang.File) string {
	return strings.TrimSuffix(filepath.Base(file.Name), filepath.Ext(file.Name))
}

// stringList makes an array of strings that ends in NULL, and returns a pointer to it.
func (r *resolver) stringList(name string, texts []string, at lang.Span) *expr {
	list := &variable{name: name, typ: arrayOf(stringType, int64(len(texts))+1), span: at, duration: static, defined: true}
	set := func(array *variable, index int, value *expr) {
		place := r.index(array.expr(at), newConstant(intType, int64(index), at), at)
		array.inits = append(array.inits, &expr{kind: assignExpr, typ: place.typ, span: at, a: place, b: value})
	}
	for i, text := range texts {
		chars := &variable{name: name + strconv.Itoa(i), typ: arrayOf(charType, int64(len(text))+1), span: at,
			duration: static, defined: true}
		for j := range len(text) {
			set(chars, j, newConstant(charType, int64(int8(text[j])), at))
		}
		set(list, i, r.decayed(chars.expr(at)))
	}
	return r.decayed(list.expr(at))
}

func (f *function) expr(at lang.Span) *expr {
	return &expr{kind: functionExpr, typ: f.typ, span: at, function: f}
}

// visit notes what one expression of a function needs. The function is nil in a global's initialiser.
func (c *compiler) visit(in *function, e *expr) {
	switch {
	case e.kind == refusedExpr:
		c.Report(lang.Errorf(e.span, "%s", e.text))
	case e.typ.kind == foreignKind && !slices.ContainsFunc(c.Diagnostics,
		func(d *lang.Diagnostic) bool { return d.Span.Line() == e.span.Line() && !d.Warning }):
		c.Report(lang.Errorf(e.span, "mvm does not model the type %s", e.typ.name))
	case e.kind == callExpr && in != nil:
		c.Attempt(func() { c.bind(in, e) })
	case e.kind == addressExpr && e.a.kind == functionExpr:
		c.Attempt(func() { e.a.function = c.makeCallable(e.a) })
	case e.kind == addressExpr, e.kind == memberExpr && (e.field.isBitField || e.a.typ.isUnion()):
		if v := e.a.root().variable; v != nil {
			v.addressed = true
		}
	case e.kind == indexExpr && !isInRange(e):
		if v := e.root().variable; v != nil {
			v.indexed = true
		}
	case e.variable != nil:
		e.variable = c.use(e.variable, e.span)
	}
}

// isInRange reports whether an index is a constant that its array has.
func isInRange(e *expr) bool {
	return e.b.kind == constantExpr && e.b.number >= 0 && e.b.number < e.a.typ.length
}

func (c *compiler) use(v *variable, at lang.Span) *variable {
	if !v.defined && v.name == "errno" {
		return c.useErrno()
	}
	if v.isUsed {
		return v
	}
	v.isUsed = true
	switch {
	case v.duration == automatic:
		return v
	case !v.defined:
		c.Report(lang.Errorf(at, "%s is declared extern, but is defined nowhere; mvm reads one .c file, and what it includes", v.name))
	case v.typ.kind == arrayKind && !v.typ.isComplete():
		v.typ = arrayOf(v.typ.elem, 1)
	case !v.typ.isComplete():
		c.Report(lang.Errorf(v.span, "%s has the type %s, whose size is not known", v.name, v.typ))
	}
	c.statics = append(c.statics, v)
	return v
}

// useErrno gives the one errno that the program and the library share. It exists only if something looks at it.
func (c *compiler) useErrno() *variable {
	if c.errno == nil {
		c.errno = &variable{name: "errno", typ: intType, duration: perThread, defined: true}
	}
	return c.use(c.errno, lang.Span{})
}

// libraryFunction is a function that the library defines in C, or nil.
func (c *compiler) libraryFunction(name string) *function {
	file := libraryFileThatDefines(name)
	if file == "" {
		return nil
	}
	meaning := c.resolveBuiltIn(file).linked[name]
	if meaning == nil || meaning.function == nil || meaning.function.body == nil {
		return nil
	}
	return meaning.function
}

// bind settles what a call calls: the program's own function, an intrinsic, a routine, or the library's C.
func (c *compiler) bind(in *function, call *expr) {
	f := call.callee()
	if f == nil {
		if t := call.signature(); t.variadic {
			packArguments(in, call, len(t.params))
		}
		return
	}
	c.passOnSettings(in, call)
	if f = call.callee(); f.body == nil {
		if known, ok := intrinsics[f.name]; ok {
			c.bindIntrinsic(call, &known)
			return
		}
		if index := libc.Find(f.name); index >= 0 {
			c.bindRoutine(call, index)
			return
		}
		call.a.function = c.libraryFunction(nameInLibrary(call))
		if call.callee() == nil {
			call.a.function = f
			failUndefined(call.a)
		}
		if f.name == "atexit" {
			c.exitHandlers = c.libraryFunction("__mvm_run_exit_handlers")
			c.reach(c.exitHandlers)
		}
	}
	f = call.callee()
	f.calls++
	c.reach(f)
	c.fitArguments(in, call)
}

// nameInLibrary names the library's C for a call. Of the system calls, it has only the one that gives a thread's number.
func nameInLibrary(call *expr) string {
	const gettid = 186
	name := call.callee().name
	if name == "time" && len(call.args) == 1 && call.args[0].isNull() {
		return timeOfDayName
	}
	if name != "syscall" {
		return name
	}
	if len(call.args) == 0 || call.args[0].kind != constantExpr || call.args[0].number != gettid {
		emit.Fail(call.span, "mvm cannot run this system call: it has only syscall(SYS_gettid)")
	}
	return "__mvm_syscall_gettid"
}

func (c *compiler) bindIntrinsic(call *expr, known *intrinsic) {
	call.intrinsic = known
	if f := call.callee(); !known.generic && !f.typ.prototyped && f.unit != nil {
		emit.Fail(call.a.span, "%s is declared without its parameters%s", f.name, includeAdvice(headerThatDeclares(f.name)))
	}
	if known.needs != "" {
		c.reach(c.libraryFunction(known.needs))
	}
	if known.starts != "" {
		call.helper = c.libraryFunction(known.starts)
		call.helper.startsThread = true
		c.reach(call.helper)
		if c.countsThreads() {
			c.reach(c.libraryFunction(threadCounter))
		}
	}
}

func (c *compiler) bindRoutine(call *expr, index int) {
	routine := &libc.Routines[index]
	call.routine = index + 1
	// An allocator's hidden argument follows the others, and only asprintf looks for it at the end.
	takesNoMore := routine.Traits&libc.Allocates != 0 && routine.Name != "asprintf"
	if len(call.args) < routine.Params || takesNoMore && len(call.args) > routine.Params {
		emit.Fail(call.span, "%s takes %s, and is given %d", routine.Name, words.Count(int64(routine.Params), "argument"),
			len(call.args))
	}
	for i, arg := range call.args {
		isPrinted := strings.HasSuffix(routine.Name, "printf") && i >= routine.Params
		if isPrinted && objectKind(arg.typ) != "" && !hasEffect(arg) {
			c.Warn(arg.span, "%s is %s, not a number: gcc's program prints rubbish for it, and mvm prints 0%s", arg.span.Text(),
				describe(arg.typ), words.Either(objectKind(arg.typ) == cabi.Semaphore, "; use sem_getvalue", ""))
			call.args[i] = newConstant(intType, 0, arg.span)
		} else if !arg.typ.isScalar() {
			emit.Fail(arg.span, "%s is %s, which %s cannot take", arg.span.Text(), describe(arg.typ), routine.Name)
		}
	}
	switch routine.Name {
	case "perror":
		c.useErrno()
	case "posix_memalign", "asprintf", "vasprintf":
		describeBlockByTarget(call)
	}
	c.checkFormat(call, routine)
}

// describeBlockByTarget is for a call that stores the address of its new block through its first argument.
func describeBlockByTarget(call *expr) {
	target := call.args[0].uncast()
	if target.typ.pointsTo(pointerKind) && target.typ.elem.elem.kind != voidKind {
		call.element = target.typ.elem.elem
	}
	if target.kind == addressExpr {
		call.text = blockName(target.a)
	}
}

// failUndefined says why a function that main can reach cannot be called.
func failUndefined(callee *expr) {
	name := callee.function.name
	for reason, names := range outOfScope {
		if slices.Contains(strings.Fields(names), name) {
			emit.Fail(callee.span, "mvm cannot run %s: %s", name, reason)
		}
	}
	switch header := headerThatDeclares(name); {
	case header == headerFolder+"/threads.h":
		emit.Fail(callee.span, "mvm cannot run %s: it has the threads of <pthread.h>, and not those of <threads.h>", name)
	case header != "":
		emit.Fail(callee.span, "mvm cannot run %s: its library does not have that function", name)
	}
	emit.Fail(callee.span, "%s is not defined in the program, and is not in mvm's library; "+
		"if it is in another .c file, #include that file", name)
}

var outOfScope = map[string]string{
	"a program has no files, only standard input and output": "fopen freopen fdopen fclose fseek ftell rewind remove rename " +
		"tmpfile open creat close read lseek unlink stat fstat opendir readdir closedir mkdir dup dup2 ftruncate mkfifo fcntl " +
		"flock ioctl readv writev lstat scandir",
	"a program is one process, which may have many threads": "fork vfork wait waitpid execl execlp execv execvp execve system " +
		"popen pclose pipe mmap munmap msync mprotect shm_open shm_unlink shmget shmat shmdt shmctl semget semop semctl msgget msgsnd msgrcv " +
		"mq_open mq_close mq_unlink mq_send mq_receive",
	"signals are not modelled":                           "signal sigaction kill raise alarm pause sigwait sigprocmask pthread_kill pthread_sigmask setitimer",
	"a program has no network":                           "socket bind listen accept connect send recv sendto recvfrom select poll getaddrinfo gethostbyname",
	"long jumps are not modelled":                        "setjmp longjmp sigsetjmp siglongjmp",
	"use malloc, or an array whose length is a variable": "alloca",
}

// fitArguments makes a call match the definition, which it need not have seen.
func (c *compiler) fitArguments(in *function, call *expr) {
	f := call.callee()
	fixed := len(f.params)
	if f.typ.variadic {
		fixed--
	}
	for i, arg := range call.args[:min(fixed, len(call.args))] {
		wanted := f.params[i].typ
		sameClass := wanted.isScalar() && arg.typ.isScalar() &&
			(wanted.kind == floatingKind) == (arg.typ.kind == floatingKind)
		switch {
		case sameClass:
			call.args[i] = f.unit.converted(arg, wanted)
		case wanted.kind != structKind || arg.typ.kind != structKind || wanted.size() != arg.typ.size():
			emit.Fail(arg.span, "%s is %s, but %s takes %s there; declare %[3]s with its parameters before this call",
				arg.span.Text(), describe(arg.typ), f.name, describe(wanted))
		}
	}
	if f.typ.variadic {
		packArguments(in, call, min(fixed, len(call.args)))
	}
	if (call.typ.kind == structKind || f.typ.elem.kind == structKind) && call.typ.size() != f.typ.elem.size() {
		emit.Fail(call.span, "%s returns %s, but is declared here to return %s", f.name, f.typ.elem, call.typ)
	}
}

// packArguments replaces the arguments that "..." takes with a pointer to a row of them, as stdarg.h expects.
func packArguments(in *function, call *expr, fixed int) {
	var fields []*field
	values := slices.Clone(call.args[fixed:])
	for i, value := range values {
		if value.typ.isInteger() && value.typ.size() < 8 {
			values[i] = in.unit.converted(in.unit.converted(value, unsignedType), longType)
		}
		fields = append(fields, &field{name: "argument" + strconv.Itoa(i+1), typ: values[i].typ.unqualified(), align: 8})
	}
	row := &ctype{kind: structKind, record: &record{name: "arguments"}}
	row.record.layOut(fields, false, 8)
	v := &variable{name: "the further arguments", typ: row, span: call.span, defined: true}
	in.locals = append(in.locals, v)
	packed := &expr{kind: temporaryExpr, typ: row, span: call.span, variable: v}
	for i := len(values) - 1; i >= 0; i-- {
		place := member(v.expr(call.span), fields[i], values[i].span)
		packed.inits = append(packed.inits, &expr{kind: assignExpr, typ: place.typ, span: place.span, a: place, b: values[i]})
	}
	call.args = append(call.args[:fixed], pointerInto(packed, stringType, call.span))
}

// makeCallable gives the function that a pointer is to lead to. What has no code of its own gets some.
func (c *compiler) makeCallable(named *expr) *function {
	f := named.function
	if f.body == nil {
		if f.standIn == nil {
			f.standIn = standInFor(named)
		}
		f = f.standIn
	}
	if !f.isCallable {
		f.isCallable, f.callableIndex = true, int32(len(c.callable))
		c.callable = append(c.callable, f)
	}
	c.reach(f)
	return f
}

// standInFor makes a function that only calls a function of the library. For printf it calls vprintf, and so on.
func standInFor(named *expr) *function {
	f, at := named.function, named.span
	target, params := *f, f.typ.params
	if f.typ.variadic {
		target.name, params = "v"+f.name, append(slices.Clone(params), &variable{typ: stringType})
	}
	if !f.typ.prototyped || f.typ.variadic && libc.Find(target.name) < 0 {
		failUndefined(named)
	}
	call := &expr{kind: callExpr, typ: f.typ.elem, span: at, a: target.expr(at)}
	standIn := &function{name: f.name, typ: f.typ, span: at, end: at, unit: f.unit, body: evaluating(call)}
	for i, param := range params {
		own := &variable{name: "argument" + strconv.Itoa(i+1), typ: param.typ, span: at, defined: true}
		standIn.params, call.args = append(standIn.params, own), append(call.args, own.expr(at))
	}
	if f.typ.elem.kind != voidKind {
		standIn.body.kind = returnStmt
	}
	return standIn
}
