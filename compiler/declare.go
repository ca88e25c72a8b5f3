package compiler

import (
	"strings"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// function is a declared function, method or monitor procedure.
type function struct {
	name   string
	span   lang.Span
	scope  *scope // where it was declared
	owner  *composite
	params []parameter
	result *vm.Type
	atomic bool
	// Its code comes from block, or for an invariant from claim. A prototype at the prompt has neither.
	block *lang.Block
	claim lang.Expr

	body *body
	// gate enters the monitor, calls body and leaves.
	gate       *body
	superseded bool

	// used is set once other code calls or starts it.
	used bool
	// swapsWithPrivate is set if it is passed two pointers, of which just one is to a private variable.
	swapsWithPrivate bool
}

type parameter struct {
	name      lang.Name
	typ       *vm.Type
	readOnly  bool
	reference bool // a pointer that is used without * and passed without &
	// wholeArray is the type that a reference to an array was declared with. It is passed as a pointer to its start.
	wholeArray *vm.Type
}

// variable is one declared name on its way to becoming a global, a local or a field.
type variable struct {
	*lang.Declarator
	typ      *vm.Type
	readOnly bool
	static   bool
}

func (c *compiler) declareTopLevel(stmt lang.Stmt) {
	switch stmt := c.expandMacros(stmt).(type) {
	case *lang.Declaration:
		c.declareAll(c.globals, nil, stmt, func(v variable) { c.declareGlobal(c.globals, v) })
	case *lang.BareFunction:
		c.declareBareFunction(c.globals, nil, stmt)
	case *lang.Define:
		c.declareDefine(c.globals, stmt)
	case *lang.Monitor:
		c.Attempt(func() { c.declareMonitor(stmt) })
		declareBroken(c.globals, stmt.Name)
	case *lang.Invariant:
		c.startup = append(c.startup, startupItem{invariant: c.declareInvariant(c.globals, nil, stmt)})
	default:
		if empty, ok := stmt.(*lang.ExprStmt); !ok || len(empty.Exprs) > 0 {
			c.hasStatements = true
			c.startup = append(c.startup, startupItem{stmt: stmt})
		}
	}
}

// declareAll handles the types, constants and functions of a declaration, and passes on its variables.
func (c *compiler) declareAll(s *scope, owner *composite, d *lang.Declaration, declareVariable func(variable)) {
	defer func() {
		for _, declarator := range d.Declarators {
			if declarator.Params == nil || d.Body != nil {
				declareBroken(s, declarator.Name)
			}
		}
	}()
	if d.Body != nil && (len(d.Declarators) != 1 || d.Declarators[0].Params == nil) {
		emit.Fail(d.Body.Open.Span(), "expected ; here. A function needs its parameter list, as in void f() { }, and a "+
			"value needs =")
	}
	if len(d.Declarators) == 0 && d.Type.Name != nil {
		emit.Fail(d.Span(), "this declares nothing; add a name after the type")
	}
	if len(d.Declarators) == 0 && d.Type.Struct != nil && d.Type.Struct.Body == nil {
		return // a forward declaration
	}
	base := c.baseType(s, d.Type)
	for _, declarator := range d.Declarators {
		c.Attempt(func() { c.declareOne(s, owner, d, base, declarator, declareVariable) })
	}
}

func (c *compiler) declareOne(s *scope, owner *composite, d *lang.Declaration, base *vm.Type,
	declarator *lang.Declarator, declareVariable func(variable)) {
	at := declarator.Name.Span()
	t := c.declaredType(s, d.Type, base, declarator, at, false)
	isConst := qualified(d.Type, "const") && (t.Kind != vm.StringType || len(declarator.Marks) == 0)
	switch {
	case declarator.Params != nil:
		c.declareFunction(s, owner, d, declarator, t)
	case qualified(d.Type, "typedef"):
		if t.Name == "struct" || t.Name == "enum" {
			t.Name = declarator.Name.String()
		}
		c.declare(s, declarator.Name, &symbol{kind: typeSymbol, typ: t})
	case t.Kind == vm.VoidType:
		emit.Fail(at, "the variable %s cannot be void", declarator.Name)
	case isConst && declarator.Value == nil && t.Kind != vm.PointerType:
		emit.Fail(at, "the constant %s needs a value", declarator.Name)
	case isConst && isScalar(t) && t.Kind != vm.PointerType && c.isConstant(s, declarator.Value):
		c.declareConstant(s, declarator.Name, t, declarator.Value)
	case elementOf(t).Kind == vm.ConditionType && (owner == nil || !owner.isMonitor()):
		emit.Fail(at, "a condition belongs among the variables of a monitor; move %s into one, or use a semaphore",
			declarator.Name)
	default:
		declareVariable(variable{declarator, t, isConst, qualified(d.Type, "static")})
	}
}

// declareDefine declares a #define that is no macro.
func (c *compiler) declareDefine(s *scope, d *lang.Define) {
	defer declareBroken(s, d.Name)
	c.declareConstant(s, d.Name, nil, d.Value)
	s.names[d.Name.String()].bare, _ = d.Value.(*lang.Binary)
}

// declareConstant gives the constant the type t, or its value's type if t is nil.
func (c *compiler) declareConstant(s *scope, name lang.Name, t *vm.Type, e lang.Expr) {
	v := c.constant(s, e, t)
	if text, overridden := c.options.Defines[name.String()]; overridden && s == c.globals {
		c.usedDefines[name.String()] = true
		if t == nil && v.typ.Kind != vm.StringType {
			t = c.types.int
		}
		v = c.override(name.String(), text, v.typ, t)
	}
	earlier := s.names[name.String()]
	isSame := earlier != nil && earlier.kind == constantSymbol && earlier.value == v.number && earlier.typ == v.typ
	if isSame && t == nil {
		return // C lets a #define be repeated
	}
	c.declare(s, name, &symbol{kind: constantSymbol, typ: v.typ, value: v.number})
}

// override evaluates the text that -D gives a constant.
func (c *compiler) override(name, text string, original, declared *vm.Type) (v value) {
	if original.Kind == vm.StringType && !strings.HasPrefix(text, `"`) {
		return constantValue(original, c.Intern(text))
	}
	reported := len(c.Diagnostics)
	e := parseExpr(text)
	if e == nil || !c.Attempt(func() { v = c.constant(c.globals, e, declared) }) {
		c.Diagnostics = c.Diagnostics[:reported]
		emit.Fail(lang.Span{}, "-D %s=%s: the value must be a constant that fits %s", name, text, describe(original))
	}
	if original.Kind == vm.BoolType && (v.number == 0 || v.number == 1) {
		v.typ = original
	}
	return v
}

// parseExpr returns nil if the text is not one expression.
func parseExpr(text string) lang.Expr {
	tree, _ := lang.Parse(lang.NewFile("-D", "#define X "+text))
	if tree == nil || len(tree.Stmts) != 1 {
		return nil
	}
	return tree.Stmts[0].(*lang.Define).Value
}

func (c *compiler) declareGlobal(s *scope, v variable) *symbol {
	if v.typ.Kind == vm.PointerType && !isLink(v.typ) {
		failPointerStorage(v)
	}
	addr := int32(len(c.Program.Memory))
	sym := c.declare(s, v.Name, &symbol{kind: globalSymbol, typ: v.typ, readOnly: v.readOnly, offset: addr})
	if !c.Attempt(func() { c.addGlobal(v.Name.String(), v.typ, v.Name.Span()) }) {
		sym.kind = brokenSymbol
		return sym
	}
	if elementOf(v.typ).Kind == vm.SemaphoreType && v.Value == nil {
		c.Program.Globals[len(c.Program.Globals)-1].Unset = true
		sym.usage = &semaphoreUsage{}
	}
	c.globalDeclarators = append(c.globalDeclarators, v.Declarator)
	c.startup = append(c.startup, startupItem{global: sym, value: v.Value, scope: s})
	return sym
}

func failPointerStorage(v variable) {
	if v.typ.Elem.Kind == vm.CharType {
		emit.Fail(v.Name.Span(), "only parameters and locals can be pointers; for text, write string %s", v.Name)
	}
	emit.Fail(v.Name.Span(), "only parameters and locals can be pointers; "+
		"to refer to an element of an array, keep its index in %s", v.Name)
}

// addGlobal adds a variable to shared memory, with its type's initial values, and returns its address.
func (c *compiler) addGlobal(name string, t *vm.Type, at lang.Span) int32 {
	addr := c.AddGlobal(name, t, at)
	c.noteLinks(t, addr)
	c.eachDefault(t, addr, func(cell int32, value int64) { c.Program.Memory[cell] = value })
	return addr
}

func (c *compiler) declareFunction(s *scope, owner *composite, d *lang.Declaration, declarator *lang.Declarator,
	result *vm.Type) {
	name, at := declarator.Name, declarator.Name.Span()
	switch {
	case declarator.Value != nil || qualified(d.Type, "typedef"):
		emit.Fail(at, "a function is not a value or a type; give %s a body in braces", name)
	case d.Body == nil && (!c.interactive || s != c.globals || s.names[name.String()] != nil):
		c.prototypes[name.String()] = declarator
		return
	case s != c.globals && owner == nil && !at.File.Library:
		emit.Fail(at, "%s is defined inside another function; is a } missing before it?", name)
	case result.Kind == vm.PointerType && !isLink(result):
		emit.Fail(at, "a function cannot return a pointer, which could outlive its variable; return an index")
	case result.Kind == vm.ArrayType || c.synchronizes(result):
		emit.Fail(at, "a function cannot return %s", describe(result))
	}
	f := &function{scope: s, owner: owner, result: result, atomic: qualified(d.Type, "atomic"), block: d.Body}
	c.defineFunction(name, declarator.Params, f)
}

func (c *compiler) declareBareFunction(s *scope, owner *composite, d *lang.BareFunction) {
	f := &function{scope: s, owner: owner, result: c.types.void, block: d.Body}
	switch name := d.Name.String(); {
	case name == "main" && owner == nil, rulesAt(d.Span()).impliesInt && d.Params != nil && name != "init":
		f.result = c.types.int
		c.defineFunction(d.Name, d.Params, f)
	case (name == "init" || name == "initialization_code") && owner != nil && owner.isMonitor():
		if owner.init != nil || d.Params != nil && len(c.parameters(s, d.Params)) > 0 {
			emit.Fail(d.Name.Span(), "a monitor has one %s block, which takes no parameters", name)
		}
		f.name, f.span = "init", d.Name.Span()
		owner.init = f
		c.functions = append(c.functions, f)
	case d.Params == nil:
		emit.Fail(d.Name.Span(), "%s { } belongs inside a monitor", name)
	default:
		declareBroken(s, d.Name)
		emit.Fail(d.Name.Span(), "a function starts with its result type; write void %s(...)", name)
	}
}

func (c *compiler) defineFunction(name lang.Name, params *lang.Params, f *function) {
	f.name, f.span = name.String(), name.Span()
	if f.name == "main" && f.owner == nil {
		if f.block != nil && len(params.List) > 0 && params.List[0].Name != nil {
			emit.Fail(f.span, "main takes no parameters; to vary a program, use a constant and -D")
		}
		// The file that the user named keeps its main, so that it can test an imported program.
		if earlier := c.main(); earlier != nil && earlier.span.File != f.span.File && !c.interactive {
			if earlier.span.File == c.Program.Files[0] {
				return
			}
			delete(c.globals.names, "main")
		}
	}
	f.params = c.parameters(f.scope, params)
	if f.result.Size > maxCopiedCells {
		failTooLargeToCopy(f.span, f.result)
	}
	c.declare(f.scope, name, &symbol{kind: functionSymbol, function: f, owner: f.owner})
	c.functions = append(c.functions, f)
}

func (c *compiler) parameters(s *scope, params *lang.Params) []parameter {
	if params == nil {
		return nil
	}
	var list []parameter
	for _, param := range params.List {
		base := c.baseType(s, param.Type)
		if base.Kind == vm.VoidType && len(params.List) == 1 && param.Name == nil && len(param.Marks) == 0 {
			return nil
		}
		at := paramSpan(param)
		t := c.declaredType(s, param.Type, base, &lang.Declarator{Marks: param.Marks, Dims: param.Dims}, at, true)
		isReference := len(param.Marks) > 0 && param.Marks[0] == "&"
		p := parameter{name: param.Name, typ: t, readOnly: qualified(param.Type, "const"), reference: isReference}
		switch {
		case rulesAt(at).hasReferences:
			p = c.baciParameter(p, param, base)
		case c.synchronizes(t):
			emit.Fail(at, "%s cannot be copied; take a pointer, as in %s *x, and pass &x", describe(t), t)
		}
		if t.Kind == vm.VoidType {
			emit.Fail(at, "a parameter cannot be void")
		}
		if p.typ.Size > maxCopiedCells {
			failTooLargeToCopy(at, t)
		}
		list = append(list, p)
	}
	return list
}

func paramSpan(param *lang.Param) lang.Span {
	switch spec := param.Type; {
	case param.Name != nil:
		return param.Name.Span()
	case spec.Name != nil:
		return spec.Name.Span()
	case spec.Struct != nil && spec.Struct.Tag != nil:
		return spec.Struct.Tag.Span()
	case spec.Struct != nil:
		return spec.Struct.Body.Span()
	case spec.Enum.Tag != nil:
		return spec.Enum.Tag.Span()
	}
	return param.Type.Enum.Values[0].Name.Span()
}

func (c *compiler) declareInvariant(s *scope, owner *composite, d *lang.Invariant) *function {
	f := &function{name: "invariant", span: d.Span(), scope: s, owner: owner, result: c.types.void, claim: d.Cond}
	c.functions = append(c.functions, f)
	return f
}
