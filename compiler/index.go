package compiler

import (
	"strconv"
	"strings"

	"mvm/lang"
	"mvm/vm"
)

// Index tells an editor what each name in a program means.
type Index struct {
	Symbols []*Symbol
	// Uses maps each mention of a name, its declaration included, to its symbol.
	Uses map[lang.Span]*Symbol

	sources map[*Symbol]*symbol
	pasted  map[lang.Span]bool
}

// SymbolKind is the sort of thing that a name stands for.
type SymbolKind uint8

const (
	SharedVariable SymbolKind = iota
	PrivateVariable
	MonitorVariable
	StructField
	Constant
	TypeName
	MonitorName
	Function
	Method
	Builtin
)

// Symbol is a declared or built-in name.
type Symbol struct {
	Name string
	Kind SymbolKind
	// Detail is its declaration in short, such as "bool flag[2]".
	Detail string
	// Span is the name in its declaration; it is zero for a built-in.
	Span lang.Span
	// Scope is where the name can be used; it is zero for everywhere.
	Scope lang.Span
	// Members are what may follow it and a dot, after any indexes.
	Members []*Symbol
}

// Analyse checks a file without needing it to be a whole program. After a syntax error the index is nil.
func Analyse(file *lang.File, options Options) (*Index, []*lang.Diagnostic) {
	c := newCompiler(options)
	c.index = &Index{Uses: map[lang.Span]*Symbol{}, sources: map[*Symbol]*symbol{}, pasted: map[lang.Span]bool{}}
	for _, sym := range c.universe.names {
		c.index.add(c.universe, sym)
	}
	if c.compileFile(file) == nil {
		return nil, c.SortedDiagnostics()
	}
	for _, entry := range c.index.Symbols {
		c.describeSymbol(entry, c.index.sources[entry])
	}
	return c.index, c.SortedDiagnostics()
}

func (x *Index) add(s *scope, sym *symbol) {
	sym.entry = &Symbol{Name: sym.name, Span: sym.span, Scope: s.extent}
	x.Symbols = append(x.Symbols, sym.entry)
	x.sources[sym.entry] = sym
}

func (x *Index) noteDeclaration(s *scope, sym *symbol) {
	if x != nil {
		x.add(s, sym)
		x.noteUse(sym.span, sym)
	}
}

func (x *Index) noteUse(at lang.Span, sym *symbol) {
	// What a macro pastes has the position of the macro's use, which is no mention of its names.
	if x != nil && sym.entry != nil && !x.pasted[at] {
		x.Uses[at] = sym.entry
	}
}

func (x *Index) noteMacroUse(name, whole lang.Span, macro *symbol) {
	if x != nil {
		x.noteUse(name, macro)
		x.pasted[whole] = true
	}
}

func (c *compiler) describeSymbol(entry *Symbol, sym *symbol) {
	switch sym.kind {
	case builtinSymbol:
		entry.Kind, entry.Detail = Builtin, builtinHelp(sym.name)
		return
	case macroSymbol:
		entry.Kind, entry.Detail = Constant, sym.macro.Span().Text()
		return
	case functionSymbol:
		entry.Kind, entry.Detail = Function, signature(sym.function)
		if sym.owner != nil {
			entry.Kind = Method
		}
		return
	case constantSymbol:
		entry.Kind, entry.Detail = Constant, "const "+declaration(sym.typ, sym.name)+" = "+c.Program.Show(sym.typ, sym.value)
		if sym.typ.Kind == vm.EnumType {
			entry.Detail = sym.name + " = " + strconv.Itoa(int(sym.value))
		}
		return
	case localSymbol:
		entry.Kind = PrivateVariable
	case fieldSymbol:
		entry.Kind = StructField
		if sym.owner.isMonitor() {
			entry.Kind = MonitorVariable
		}
	}
	entry.Detail = declaration(sym.typ, sym.name)
	if sym.kind == typeSymbol {
		entry.Kind, entry.Detail = TypeName, "type "+sym.name
	} else if sym.alsoType {
		entry.Kind, entry.Detail = MonitorName, "monitor "+sym.name
	}
	entry.Members = c.membersOf(sym.typ)
}

func (c *compiler) membersOf(t *vm.Type) (members []*Symbol) {
	for t.Elem != nil {
		t = t.Elem
	}
	for _, name := range []string{"wait", "signal", "try_wait", "timed_wait", "broadcast", "empty"} {
		if _, ok := builtinMethod(t, name); ok {
			members = append(members, &Symbol{Name: name, Kind: Builtin, Detail: name + "()"})
		}
	}
	if owner := c.composites[t]; owner != nil {
		for _, member := range owner.scope.names {
			if member.entry != nil {
				members = append(members, member.entry)
			}
		}
	}
	return members
}

func declaration(t *vm.Type, name string) string {
	base, dims, isArray := strings.Cut(t.String(), "[")
	if isArray {
		name += "[" + dims
	}
	if strings.HasSuffix(base, "*") {
		return base + name
	}
	return strings.TrimSpace(base + " " + name)
}

func signature(f *function) string {
	var params []string
	for _, param := range f.params {
		name := ""
		if param.name != nil {
			name = param.name.String()
		}
		params = append(params, declaration(param.typ, name))
	}
	return f.result.String() + " " + f.name + "(" + strings.Join(params, ", ") + ")"
}
