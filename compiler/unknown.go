package compiler

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// nameUse is what a name is wanted for. It decides what to suggest if the name is not declared.
type nameUse uint8

const (
	asValue nameUse = iota
	asConstant
	asVariable
	asFlag // of test_and_set
	asArray
	asObject // before a dot
	asSemaphore
	asSemaphores // an array of them
	asFunction
)

// admits reports whether a symbol could stand there.
func (use nameUse) admits(sym *symbol) bool {
	switch sym.kind {
	case functionSymbol, builtinSymbol:
		return use == asFunction
	case constantSymbol:
		return use == asValue || use == asConstant
	case globalSymbol, localSymbol, fieldSymbol:
		return use.admitsVariable(sym)
	}
	return false
}

func (use nameUse) admitsVariable(sym *symbol) bool {
	inner := sym.typ
	for inner.Elem != nil {
		inner = inner.Elem
	}
	isArray := sym.typ.Kind == vm.ArrayType
	isWaitedOn := inner.Kind == vm.SemaphoreType || inner.Kind == vm.ConditionType
	switch use {
	case asValue:
		return !isWaitedOn && inner.Kind != vm.MonitorType
	case asVariable:
		return !isWaitedOn && inner.Kind != vm.MonitorType && !isArray && !sym.readOnly
	case asFlag:
		return isNumber(inner) && !isArray && !sym.readOnly
	case asArray:
		return sym.typ.Elem != nil
	case asObject:
		return !isArray && (isWaitedOn || inner.Kind >= vm.StructType)
	case asSemaphore:
		return isWaitedOn && !isArray
	case asSemaphores:
		return isWaitedOn && sym.typ.Elem != nil
	}
	return false
}

func (b *body) failUnknown(id *lang.Ident, use nameUse) {
	name, at := id.Name, id.Span()
	if b.Full() {
		emit.Abandon()
	}
	if macro := b.macros.byName[name]; macro != nil {
		failUnpastedMacro(macro, id)
	}
	if b.prototypes[name] != nil {
		emit.Fail(at, "%s is declared, but never defined", name)
	}
	if advice := rulesAt(at).advice; advice != nil && advice(name) != "" {
		emit.Fail(at, "%s", advice(name))
	}
	b.refuseMemberOfMonitor(id)
	if b.scope.find("struct "+name, nil) != nil {
		emit.Fail(at, "%s is a type, not a value", name)
	}
	advice := b.scope.suggest(name, use.admits)
	isPlainlyVariable := use != asValue && use != asFunction && use != asObject
	if foreign := lang.Advice(name); foreign != "" && !isPlainlyVariable {
		advice = "; " + foreign
	}
	if advice == "" {
		advice = b.howToDeclare(name, use)
	}
	emit.Fail(at, "%s is not declared%s", name, advice)
}

// refuseMemberOfMonitor fails if some monitor has the name.
func (c *compiler) refuseMemberOfMonitor(id *lang.Ident) {
	var monitor *composite
	for _, candidate := range c.composites {
		hasName := candidate.isMonitor() && candidate.scope.names[id.Name] != nil
		if hasName && (monitor == nil || candidate.typ.Name < monitor.typ.Name) {
			monitor = candidate
		}
	}
	if monitor == nil {
		return
	}
	if monitor.scope.names[id.Name].kind == functionSymbol {
		emit.Fail(id.Span(), "%s is a procedure of the monitor %s; write %[2]s.%[1]s(...)", id.Name, monitor.typ.Name)
	}
	emit.Fail(id.Span(), "%s is private to the monitor %s; use it from one of the monitor's procedures",
		id.Name, monitor.typ.Name)
}

// howToDeclare says where the declaration goes as well, since that decides whether processes share the variable.
func (b *body) howToDeclare(name string, use nameUse) string {
	switch {
	case use == asFunction && b.interactive:
		return "; to define it later, give its prototype first, as in void " + name + "();"
	case use == asConstant:
		return "; give it a value before this line, as in const int " + name + " = 3;"
	case use == asFunction || use == asObject || b.function == nil || b.function.block == nil:
		return ""
	}
	u := b.undeclaredUsages().of(name)
	typ := "int"
	if u.isTruth || use == asFlag {
		typ = "bool"
	}
	declaration := fmt.Sprintf("%s %s;", typ, name)
	switch {
	case use == asArray:
		declaration = fmt.Sprintf("%s %s[2];", typ, name)
	case use == asSemaphore && b.monitor() != nil:
		declaration = "condition " + name + ";"
	case use == asSemaphores && b.monitor() != nil:
		declaration = "condition " + name + "[2];"
	case use == asSemaphore:
		return "; declare it at top level, as in semaphore " + name + " = 1; for a lock, or = 0 for a signal"
	case use == asSemaphores:
		declaration = "semaphore " + name + "[2] = {1, 1};"
	case !u.assigned:
		return fmt.Sprintf(", and nothing gives it a value; make it a parameter of %s, or a constant", b.function.name)
	case u.isScratch():
		return fmt.Sprintf("; declare it inside %s, so that each process has its own, as in %s", b.function.name, declaration)
	case !u.isShared():
		return fmt.Sprintf("; declare it, as in %s inside %s if each process has its own, or at top level if they share it",
			declaration, b.function.name)
	}
	if b.monitor() != nil {
		return "; declare it among the monitor's variables, as in " + declaration
	}
	return "; declare it at top level, where processes share it, as in " + declaration
}

// undeclaredUsages sums up how the functions use the names that are not declared.
func (c *compiler) undeclaredUsages() usages {
	if c.undeclared != nil {
		return c.undeclared
	}
	c.undeclared = usages{}
	for _, f := range c.functions {
		if f.block == nil {
			continue
		}
		own := f.ownNames()
		c.undeclared.scan(f.block, false, func(id *lang.Ident) bool {
			sym := f.scope.find(id.Name, nil)
			return !own[id.Name] && (sym == nil || sym.kind == globalSymbol)
		})
	}
	return c.undeclared
}

// ownNames are those of a function's parameters and locals.
func (f *function) ownNames() map[string]bool {
	own := map[string]bool{}
	for _, param := range f.params {
		if param.name != nil {
			own[param.name.String()] = true
		}
	}
	eachStmt(f.block, func(stmt lang.Stmt) {
		if d, ok := stmt.(*lang.Declaration); ok {
			for _, declarator := range d.Declarators {
				own[declarator.Name.String()] = true
			}
		}
	})
	return own
}

// suggest gives "; did you mean x?" for the visible name closest to a misspelt one, or "".
func (s *scope) suggest(name string, filter func(*symbol) bool) string {
	const longestCompared = 64
	typed := []rune(strings.ToLower(name))
	best, bestDistance := "", min(len(typed)/3, 3)+1
	for ; s != nil && len(typed) <= longestCompared; s = s.parent {
		inScope := ""
		for key, sym := range s.names {
			lengthsDiffer := max(len(key)-len(name), len(name)-len(key)) > 3*utf8.UTFMax
			if sym.kind == brokenSymbol || lengthsDiffer || !filter(sym) || strings.HasPrefix(key, "__") {
				continue
			}
			distance := editDistance(typed, []rune(strings.ToLower(sym.name)))
			winsTie := distance == bestDistance && inScope != "" && sym.name < inScope
			if sym.name != name && (distance < bestDistance || winsTie) {
				best, inScope, bestDistance = sym.name, sym.name, distance
			}
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b []rune) int {
	twoBack, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			row[j] = min(previous[j], row[j-1], previous[j-1]) + 1
			if a[i-1] == b[j-1] {
				row[j] = previous[j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], twoBack[j-2]+1)
			}
		}
		twoBack, previous, row = previous, row, twoBack
	}
	return previous[len(b)]
}
