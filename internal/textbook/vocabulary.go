package textbook

import "regexp"

// This file is all that the reader knows of words. A set holds exact words, in lower case, and where it is
// looked up by keyOf, without underscores. Terms match in any phrase, comment or name; see phrase.

// Characters and signs.
var (
	lookAlikes = map[rune]rune{
		'“': '"', '”': '"', '‘': '\'', '’': '\'', '−': '-', '∗': '*', '×': '*',
		'【': '[', '】': ']', '、': ',',
		'。': '.', '·': '.', '⋯': '…', '⋮': '…', '〈': '<', '〉': '>', '⟨': '<', '⟩': '>',
	}
	// longSigns has each sign before any that it starts with.
	longSigns = []string{
		":=", "<- ", "++", "--", "->", "<<", ">>", "<=", ">=", "==", "!=", "<>", "&&", "||",
		"+=", "-=", "*=", "/=", "%=", "|=", "&=", "^=", "= =",
	}
	signSpellings = map[string]string{
		"←": ":=", "<- ": ":=", "≠": "!=", "<>": "!=", "≤": "<=", "≥": ">=",
		"∧": "&&", "∨": "||", "¬": "!", "→": "->", "= =": "==",
	}
	wordOperators = map[string]string{"and": "&&", "or": "||", "mod": "%", "div": "/"}
	prefixSigns   = setOf("! - + * & ++ -- ~")
	// codeSigns never stand in prose.
	codeSigns = setOf("= := == != <= >= ++ -- += -= && ||")
)

// The words of the syntax.
var (
	truthWords = map[string]string{"true": "true", "false": "false", "null": "0"}
	// shortTruths hold only where the text gives the name no other meaning.
	shortTruths = map[string]string{"T": "true", "F": "false", "forever": "true", "YES": "true", "NO": "false"}

	statementWords = setOf(`if else while do for switch case default return break continue repeat until loop
		forever await goto atomic cobegin parbegin coend parend then monitor`)
	keywordsToSpell     = []string{"while", "cobegin", "parbegin", "switch", "return", "else"}
	loneKeywordsToSpell = []string{"else", "break", "continue", "return", "cobegin", "coend"}
	afterCondition      = setOf("do then skip")
	afterStatement      = setOf("else while until")
	elseIfWords         = setOf("elif elsif elseif")
	loopWords           = setOf("do repeat loop forever")
	closingWords        = setOf("end endif endwhile endfor endloop fi od done")
	atomicWords         = setOf("atomic atomically")
	cobeginWords        = setOf("cobegin parbegin")
	coendWords          = setOf("coend parend")
	pascalOpeners       = setOf("do then else repeat")
	// interfaceWords start the lines with which some books list what a monitor gives and needs.
	interfaceWords = setOf("interfacemodule define use")
	protocolCalls  = setOf("enter entry leave check release")
	routineWords   = setOf(`process thread task procedure proc function func def entry 进程 线程
		프로세스 스레드`)
	initiallyWords = setOf("initially initial init initialize initialise 初始 初始化 初值")
	constantWords  = setOf("const constant final")
	qualifierWords = setOf(`const constant final static volatile shared extern atomic unsigned signed var
		let public private global local struct enum register counting`)
	notNameParts = setOf("and or not mod div the a an is are to of in shared semaphore")

	typeSpellings = spellings(map[string]string{
		"int":              "int integer long short sizet float double uint",
		"bool":             "bool boolean",
		"char":             "char",
		"string":           "string",
		"void":             "void",
		"semaphore":        "semaphore semaphores sem semt sema semaphoret 信号量 세마포어",
		"binary_semaphore": "binarysemaphore binarysem bsem",
		"condition":        "condition cond condt conditionvariable condvar",
	})
	// lockTypes are types only outside routines, where they cannot be verbs.
	lockTypes = setOf("lock mutex lockt mutext mutexlock spinlock spinlockt pthreadmutext")
	// reservedNames cannot name anything in the program that the reader writes.
	reservedNames = setOf(`if else while do for switch case default break continue return int char void
		struct enum typedef const static volatile extern monitor condition semaphore binary_semaphore wait
		signal bool string long main init initialization_code cobegin parbegin spawn daemon atomic critical
		remainder invariant import inline random join block wakeup sem_init true false`)
)

// lockType is a semaphore that starts at 1.
const lockType = "lock"

// operation is what a call does, named as in .mon where that has it.
type operation string

const (
	opWait       operation = "wait"
	opSignal     operation = "signal"
	opTryWait    operation = "try_wait"
	opBroadcast  operation = "broadcast"
	opLock       operation = "lock"
	opUnlock     operation = "unlock"
	opSemInit    operation = "sem_init"
	opSemaphore  operation = "Semaphore" // makes one
	opTestAndSet operation = "test_and_set"
	opTestSet    operation = "testset" // true if it got the lock
	opCompare    operation = "compare_and_swap"
	opFetchAdd   operation = "fetch_and_add"
	opSwap       operation = "swap"
	opBlock      operation = "block"
	opWakeup     operation = "wakeup"
	opRandom     operation = "random"
	opMax        operation = "max"
	opPrint      operation = "print"
	opPrintf     operation = "printf"
	opAssert     operation = "assert"
	opIsEmpty    operation = "empty"
	opMessage    operation = "message passing"
	opWaitAll    operation = "Swait" // takes several semaphores at once, or none
	opSignalAll  operation = "Ssignal"
	opThreads    operation = "creating threads and processes by a call"
)

var operations = spellings(map[operation]string{
	opWait: `wait p down semwait semwaitb waitb cwait waitc semaphorewait semdown semp waitsem pend condwait
		pthreadcondwait await`,
	opSignal: `signal v up post sempost semsignal semsignalb signalb csignal signalc cnotify notify semaphoresignal
		semup semv signalsem condsignal pthreadcondsignal`,
	opBroadcast:      "broadcast cbroadcast notifyall signalall condbroadcast pthreadcondbroadcast",
	opLock:           "lock acquire mutexlock spinlock lockacquire acquirelock pthreadmutexlock",
	opUnlock:         "unlock release mutexunlock spinunlock lockrelease releaselock pthreadmutexunlock",
	opSemInit:        "seminit semainit initsem initialsem semaphoreinit initsemaphore",
	opSemaphore:      "semaphore createsemaphore semcreate createsem",
	opTestAndSet:     "testandset testandsetlock atomictestandset tas ts tsl",
	opTestSet:        "testset",
	opCompare:        "compareandswap cas compareandexchange atomiccompareandswap",
	opFetchAdd:       "fetchandadd fetchadd faa atomicfetchandadd atomicfetchadd fetchandincrement",
	opSwap:           "swap exchange xchg",
	opBlock:          "sleep block",
	opWakeup:         "wakeup wake",
	opRandom:         "random rand",
	opMax:            "max maximum",
	opPrint:          "print println puts",
	opPrintf:         "printf",
	opAssert:         "assert",
	opMessage:        "send receive recv msgsend msgrcv",
	opWaitAll:        "swait sp",
	opSignalAll:      "ssignal sv",
	opThreads:        "pthreadcreate createthread threadcreate",
	"min":            "min",
	"abs":            "abs",
	"yield":          "yield",
	opTryWait:        "trywait semtrywait",
	"memory_barrier": "memorybarrier mfence fence",
})

var binaryOperations = setOf("semwaitb semsignalb waitb signalb")

var operationsToSpell = []string{"wait", "signal", "down", "semwait", "semsignal", "sempost", "cwait", "csignal",
	"wakeup", "acquire", "release", "unlock", "testandset", "compareandswap", "swap"}

func (op operation) synchronizes() bool {
	switch op {
	case opWait, opSignal, opBroadcast, opLock, opUnlock, opWakeup, opWaitAll, opSignalAll, opTryWait:
		return true
	}
	return op.isInstruction()
}

func (op operation) isInstruction() bool {
	return op == opTestAndSet || op == opTestSet || op == opCompare || op == opFetchAdd || op == opSwap
}

// spellings turns each meaning's list of spellings into a table by spelling.
func spellings[Meaning ~string](lists map[Meaning]string) map[string]Meaning {
	table := map[string]Meaning{}
	for meaning, list := range lists {
		for spelling := range setOf(list) {
			table[spelling] = meaning
		}
	}
	return table
}

// Sections.
var (
	criticalTerms = termsOf(`critical section, critical region, critical area, critical code,
		critical resource, critical, criticalsection, cs, cr, 临界区, 临界段, 临界资源,
		临界代码, 临界区域, 臨界區, 臨界區域, 臨界區間, 关键区, 임계 구역,
		임계 영역, 임계 지역, 임계 구간, 임계 자원, 크리티컬 섹션`)
	remainderTerms = termsOf(`remainder, remaindersection, remaining section, remaining code, rs, ncs,
		non critical, noncritical, non cs, not critical, outside critical, outside the critical, other code,
		rest of the code, rest of code, 剩余区, 剩余部分, 剩余代码, 其余部分, 其余代码,
		其他代码, 其他部分, 其它代码, 非临界, 非临界区, 剩餘區, 나머지 구역,
		나머지 영역, 나머지 코드, 나머지 부분, 잔류 구역, 잔류 영역, 비임계 구역,
		비임계 영역`)
	protocolTerms = termsOf(`entry section, exit section, entry code, exit code, entry protocol, exit protocol,
		进入区, 退出区, 진입 구역, 진입 영역, 퇴출 구역, 퇴출 영역`)
	sectionWordsToSpell = []string{"critical", "remainder", "section"}
	beginningTerms      = termsOf(`enter, enters, entering, entered, begin, begins, beginning, start, starts,
		into, 进入, 开始, 진입, 시작`)
	endingTerms = termsOf(`leave, leaves, leaving, exit, exits, exiting, end, ends, done, finished, out,
		离开, 退出, 结束, 종료, 탈출, 끝`)
	fillerTerms = termsOf(`the, its, their, own, of, for, in, inside, is, are, here, now, goes, code,
		section, region, part, do, does, doing, execute, executes, executing, run, perform, performs,
		performed, performing, access, accesses, accessing, use, using, work, some, stuff, operation,
		operations, shared, resource, resources, data, pi, pj, 访问, 执行, 进行, 使用, 代码, 段,
		的, 操作, 部分, 共享, 资源, 在, 中, 内, 区, 사용, 실행, 수행, 코드, 작업,
		접근, 의, 을, 를, 에서, 에, 부분, 한다, 공유, 자원`)

	readingTerms = termsOf(`read, reads, reading, readunit, 读, 读取, 阅读, 讀, 읽기, 읽는다,
		읽음, 읽`)
	writingTerms = termsOf(`write, writes, writing, writeunit, update, modify, 写, 写入, 修改, 寫,
		쓰기, 쓴다, 씀, 기록`)
	eatingTerms = termsOf(`eat, eats, eating, dine, 吃, 吃饭, 进餐, 就餐, 用餐, 进食, 식사, 먹`)
	// objectTerms may follow those verbs in a comment that marks the place.
	objectTerms = termsOf(`file, database, base, db, from, to, and, go ahead, happens, occurs, takes place,
		while, awhile, food, dinner, meal, rice, noodles, spaghetti, 文件, 数据, 数据库, 数据集,
		正在, 饭, 面, 데이터, 파일, 하기, 중, 는다`)
)

// Processes.
var (
	processTerms = termsOf(`process, processes, thread, threads, task, 进程, 线程, 行程, 프로세스,
		스레드, 쓰레드`)
	headingFiller = termsOf(`the, of, in, for, code, structure, each, every, routine, 代码, 的, 号,
		结构, 코드, 의, 구조`)
	processName = regexp.MustCompile(`^[PpTt]_?([0-9]+|[ijn])$|^P_?[A-Z]$`)
	// workTerms are what "process" may have as its object, when it is a verb.
	workTerms  = termsOf("item, data, it, request, message, input, job, synchronization, ends, starts, id")
	setupTerms = termsOf(`shared, variable, variables, global, globals, initialization, initialisation,
		initially, initialize, init, declarations, semaphore, semaphores, setup, 初始, 变量, 信号量,
		共享, 변수, 초기, 공유`)
	initNames = setOf("init initialize initialise initialization initializationcode setup 初始化 초기화")

	roles = []struct {
		role  role
		names terms
	}{
		{readerRole, termsOf(`reader, readers, 读者, 读进程, 读线程, 讀者, 독자, 리더,
			읽기 프로세스, 판독자`)},
		{writerRole, termsOf(`writer, writers, 写者, 写进程, 写线程, 寫者, 저자, 작가,
			라이터, 쓰기 프로세스, 기록자, 작성자`)},
		{philosopherRole, termsOf("philosopher, philosophers, philo, phil, 哲学家, 哲學家, 철학자")},
		{producerRole, termsOf("producer, producers, 生产者, 生產者, 생산자")},
		{consumerRole, termsOf("consumer, consumers, 消费者, 消費者, 소비자")},
		{crowdRole, termsOf(`customer, customers, client, clients, passenger, passengers, student, students,
			visitor, tourist, patient, guest, rider, savage, 顾客, 客户, 乘客, 学生, 游客,
			参观者, 病人, 손님, 고객, 승객, 학생`)},
		{singleRole, termsOf(`barber, agent, smoker, father, mother, dad, mom, son, daughter, driver,
			conductor, cook, server, sender, receiver, parent, child, 理发师, 供应者, 吸烟者,
			抽烟者, 父亲, 母亲, 爸爸, 妈妈, 儿子, 女儿, 司机, 售票员, 营业员,
			이발사`)},
	}

	indexNames = setOf("i id me self pid tid myid process thread who")
	otherNames = setOf("j other")
	// headCounts are calls that give the number of processes.
	headCounts     = setOf("numthreads numprocesses")
	neighbourNames = setOf("left right")
	turnNames      = setOf("turn 턴")

	// pairs are routines that make sense only when something calls them in turn. They match a name's key.
	pairs = []struct {
		first, second *regexp.Regexp
		between       role
	}{
		{regexp.MustCompile(`pickup|^(take|get|grab)(fork|chopstick)s`),
			regexp.MustCompile(`putdown|^(put|release|return|drop)(fork|chopstick)s`), philosopherRole},
		{regexp.MustCompile(`^(start|begin|acquire)read|read(er)?(lock|enter|acquire|start)$`),
			regexp.MustCompile(`^(end|stop|finish|done|release)read|read(er)?(unlock|exit|release|end)$`), readerRole},
		{regexp.MustCompile(`^(start|begin|acquire)writ|writer?(lock|enter|acquire|start)$`),
			regexp.MustCompile(`^(end|stop|finish|done|release)writ|writer?(unlock|exit|release|end)$`), writerRole},
		{regexp.MustCompile(`^(enter|entry|request)(region|critical|cs|section|$)|acquire|` +
			`^((mutex|spin)?lock|加锁|上锁)$`),
			regexp.MustCompile(`^(leave|exit)(region|critical|cs|section|$)|release|unlock$|^解锁$`), noRole},
	}
	// A monitor with just these two procedures is a buffer.
	fillingName  = regexp.MustCompile(`^(insert|put|append|produce|enqueue|add)`)
	emptyingName = regexp.MustCompile(`^(remove|get|take|consume|dequeue|fetch)`)
)

// Prose that is not private work.
var (
	// idleTerms are all that the body of a spin loop may say.
	idleTerms = termsOf(`nothing, no op, noop, nop, skip, pass, spin, busy, wait, waiting, sleep, loop,
		等待, 忙等, 空转, 什么也不做, 什么都不做, 대기`)
	// blockingTerms describe synchronization.
	blockingTerms = termsOf(`until, wake, wakes, wakeup, awaken, suspend, blocked, block this, block the,
		block until, lock, unlock, acquire, interrupts, disable interrupt, signal, await, 直到, 阻塞,
		唤醒, 加锁, 上锁, 解锁, 关中断, 开中断, 때까지, 깨우, 깨운, 잠금, 블록,
		인터럽트`)
	// waitingWords may also describe what the operation beside them does.
	waitingWords  = termsOf("wait, waits, cwait, notify, 等待, 等候, 通知, 대기, 기다")
	waitingPlaces = termsOf("等待区, 等候区, 等待室, 等候室, 대기실, 대기석")
	changingTerms = termsOf(`increment, decrement, increase, decrease, inc, dec, set, reset, clear, 加, 减,
		置, 设, 증가, 감소, 설정`)
	// stateTerms show that a condition depends on what other processes have done.
	stateTerms = termsOf(`full, empty, isfull, isempty, first, last, available, free, busy, locked, waiting,
		any, no, nobody, room, space, turn, size, count, 空, 满, 第一, 最后, 可用, 有, 无, 忙,
		비어, 비었, 가득, 없, 있, 첫, 마지막`)
	leavingTerms = termsOf("balk, exit, leave, go away, 离开, 离店, 退出, 떠난")
	balkingTerms = termsOf("balk, exit")
	switchTerms  = termsOf("switch, lightswitch")
	atomicTerms  = termsOf("atomic, atomically, indivisible, 原子, 原语, 원자")
)

// First values.
var (
	// givenValue finds the value in a comment such as "initially 1", "初值为1" or "1로 초기화".
	givenValue = regexp.MustCompile(`(?i)(?:\binit\w*\b(?:\s+values?\b)?|\bstarts?\b|` +
		`初值|初始值?|初始化|초기값|초깃값)` +
		`(?:\s|=|:|to\b|at\b|is\b|as\b|with\b|all\b|be\b|均|都|为|是|设|置|은|는)*` +
		`(-?\d+|true\b|false\b|one\b|zero\b|[nm]\b)|` +
		`(\d+|true|false|\bn)\s*(?:으로|로)\s*(?:초기화|정의|설정)|^=\s*(\d+)`)
	numberWords = map[string]string{"one": "1", "zero": "0"}
	// roomTerms name the semaphore that counts a buffer's free places.
	roomTerms = termsOf("empty, space, spaces, slots, free, avail")
	// itemTerms name what a process holds in its hand.
	itemTerms   = termsOf("item, nextp, nextc, produced, consumed, product, temp, tmp")
	freeNames   = setOf("available free")
	lockNames   = termsOf("mutex, lock")
	countFields = setOf("value count")
)

// resemblance is found in any text that is worth reading as pseudo-code.
var resemblance = regexp.MustCompile(`(?i)semaphore|monitor|cobegin|parbegin|critical|\bcs\b|` +
	`临界|臨界|임계|mutex|` +
	`\b(p|v|wait|signal|down|up|sem_?wait\w*|send|receive|wakeup|lock|acquire|test_?and_?set|enter_\w+)\s*\(|` +
	`\b(flag|turn|process|thread|producer|consumer|p[012i])\b|进程|프로세스`)

// The book's own semaphores.
var (
	sleepingTerms = termsOf(`block, blocked, blocks, sleep, suspend, asleep, 阻塞, 睡眠, 挂起, 잠든,
		대기, 블록`)
	wakingTerms = termsOf("wakeup, wake, resume, unblock, ready, 唤醒, 就绪, 깨, 레디")
	negations   = termsOf("not, non, no, isn t, 非, 不, 않, 아니")
)

// otherLanguage is found in .mon and in C, and not in pseudo-code.
var otherLanguage = regexp.MustCompile(`(?m)\bspawn \w[\w .]*\(|^\s*(import|#include) "|\bpthread_create\b`)
