package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// composite is what the compiler knows about a struct or monitor beyond its layout.
type composite struct {
	typ   *vm.Type
	scope *scope
	// defaults are the initial values written in its own declaration, by offset.
	defaults []cellValue
	// These three include what its fields hold.
	hasDefaults, hasInit, synchronizes bool
	complete                           bool
	// isNode is set if it lives in the heap, where the machine knows it as that object.
	isNode bool
	object int32
	// hidden counts the fields of the monitor protocol, which come first.
	hidden     int
	init       *function
	invariants []*function
}

type cellValue struct {
	offset int32
	value  int64
}

func (t *composite) isMonitor() bool { return t.typ.Kind == vm.MonitorType }

func (c *compiler) newComposite(s *scope, kind vm.TypeKind, name string, block *lang.Block) *composite {
	t := &composite{typ: &vm.Type{Kind: kind, Name: name}, scope: newScope(s)}
	t.scope.extent = block.Span()
	c.composites[t.typ] = t
	return t
}

func (c *compiler) defineStruct(s *scope, spec *lang.StructSpec) *vm.Type {
	t := c.newComposite(s, vm.StructType, "struct", spec.Body)
	if spec.Tag != nil {
		t.typ.Name = spec.Tag.String()
		c.declareAs(s, "struct "+t.typ.Name, spec.Tag, &symbol{kind: typeSymbol, typ: t.typ})
	}
	t.isNode = pointsToItself(spec)
	c.declareMembers(t, spec.Body)
	if t.isNode {
		c.describeNode(t, spec.Tag.Span())
	}
	return t.typ
}

func (c *compiler) declareMonitor(d *lang.Monitor) {
	t := c.newComposite(c.globals, vm.MonitorType, d.Name.String(), d.Body)
	t.typ.Fields = []vm.Field{
		{Name: "mutex", Type: c.types.queue, Offset: vm.MonitorMutex},
		{Name: "next", Type: c.types.queue, Offset: vm.MonitorNext},
		{Name: "next_count", Type: c.types.int, Offset: vm.MonitorNextCount},
	}
	t.hidden = len(t.typ.Fields)
	t.typ.Size = int32(t.hidden)
	t.defaults, t.hasDefaults, t.synchronizes = []cellValue{{vm.MonitorMutex, 1}}, true, true
	sym := c.declare(c.globals, d.Name, &symbol{kind: globalSymbol, typ: t.typ, alsoType: true})
	c.declareMembers(t, d.Body)
	sym.kind = brokenSymbol // unless there is room for it
	sym.offset = c.addGlobal(sym.name, t.typ, sym.span)
	sym.kind = globalSymbol
	c.startup = append(c.startup, startupItem{global: sym})
	if rulesAt(d.Span()).bareProcedures {
		c.exposeProcedures(t, sym)
	}
}

func (c *compiler) declareMembers(t *composite, block *lang.Block) {
	for _, member := range block.Stmts {
		c.Attempt(func() { c.declareMember(t, member) })
	}
	t.typ.Size = max(t.typ.Size, 1)
	t.hasInit = t.hasInit || t.init != nil
	t.complete = true
}

func (c *compiler) declareMember(t *composite, member lang.Stmt) {
	switch member := member.(type) {
	case *lang.Declaration:
		c.declareAll(t.scope, t, member, func(v variable) { c.declareField(t, v) })
		return
	case *lang.BareFunction:
		c.declareBareFunction(t.scope, t, member)
		return
	case *lang.Define:
		c.declareDefine(c.globals, member)
		return
	case *lang.Invariant:
		if t.isMonitor() {
			t.invariants = append(t.invariants, c.declareInvariant(t.scope, t, member))
			return
		}
	case *lang.ExprStmt:
		if len(member.Exprs) == 0 {
			return
		}
	}
	if t.isMonitor() {
		emit.Fail(member.Span(), "a monitor holds only variables, conditions, procedures and invariants; "+
			"put statements in its init { } block")
	}
	emit.Fail(member.Span(), "a struct holds only fields and methods")
}

func (c *compiler) declareField(t *composite, v variable) {
	at := v.Name.Span()
	inner := c.composites[elementOf(v.typ)]
	switch {
	case v.typ.Kind == vm.PointerType && !isLink(v.typ):
		failPointerStorage(v)
	case inner != nil && !inner.complete:
		emit.Fail(at, "%s cannot contain itself", inner.typ.Name)
	case t.typ.Size+v.typ.Size > vm.MaxSharedCells:
		emit.Fail(at, "with %s, %s is too large; the limit is %d cells", v.Name, t.typ.Name, vm.MaxSharedCells)
	}
	c.globalDeclarators = append(c.globalDeclarators, v.Declarator)
	offset := t.typ.Size
	c.declare(t.scope, v.Name, &symbol{kind: fieldSymbol, typ: v.typ, offset: offset, readOnly: v.readOnly, owner: t})
	t.typ.Fields = append(t.typ.Fields, vm.Field{Name: v.Name.String(), Type: v.typ, Offset: offset})
	t.typ.Size += v.typ.Size
	t.synchronizes = t.synchronizes || c.synchronizes(v.typ)
	if inner != nil {
		t.hasDefaults, t.hasInit = t.hasDefaults || inner.hasDefaults, t.hasInit || inner.hasInit
	}
	if v.Value != nil {
		t.hasDefaults = true
		c.eachInitialValue(t.scope, v.typ, offset, v.Value, func(part *vm.Type, offset int32, e lang.Expr, char int64) {
			if e != nil {
				char = c.constantCell(t.scope, e, part)
			}
			t.defaults = append(t.defaults, cellValue{offset, char})
		})
	}
}

// eachComposite visits, inner ones first, the structs and monitors within a value that pass the filter.
func (c *compiler) eachComposite(t *vm.Type, base int32, filter func(*composite) bool, visit func(*composite, int32)) {
	inner := c.composites[elementOf(t)]
	if inner == nil || !filter(inner) {
		return
	}
	for at := base; at < base+t.Size; at += inner.typ.Size {
		for _, field := range inner.typ.Fields {
			c.eachComposite(field.Type, at+field.Offset, filter, visit)
		}
		visit(inner, at)
	}
}

// eachDefault visits the cells to which a type's own declaration gives a value.
func (c *compiler) eachDefault(t *vm.Type, base int32, visit func(cell int32, value int64)) {
	c.eachComposite(t, base, func(t *composite) bool { return t.hasDefaults }, func(t *composite, base int32) {
		for _, cell := range t.defaults {
			visit(base+cell.offset, cell.value)
		}
	})
}
