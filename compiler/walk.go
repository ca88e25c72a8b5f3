package compiler

import "mvm/lang"

// walker visits a statement and all within it, in source order. Either function may be nil.
type walker struct {
	// statement returns false to pass over what is inside.
	statement func(lang.Stmt) bool
	// expression gets whole expressions, not their parts.
	expression func(lang.Expr)
}

func (w walker) exprs(list ...lang.Expr) {
	for _, e := range list {
		if e != nil && w.expression != nil {
			w.expression(e)
		}
	}
}

func (w walker) block(block *lang.Block) {
	if block != nil {
		w.walk(block)
	}
}

func (w walker) walk(stmt lang.Stmt) {
	if stmt == nil || w.statement != nil && !w.statement(stmt) {
		return
	}
	switch stmt := stmt.(type) {
	case *lang.Block:
		for _, inner := range stmt.Stmts {
			w.walk(inner)
		}
	case *lang.Declaration:
		if stmt.Type.Struct != nil {
			w.block(stmt.Type.Struct.Body)
		}
		for _, declarator := range stmt.Declarators {
			w.exprs(declarator.Value)
		}
		w.block(stmt.Body)
	case *lang.ExprStmt:
		w.exprs(stmt.Exprs...)
	case *lang.If:
		w.exprs(stmt.Cond)
		w.walk(stmt.Then)
		w.walk(stmt.Else)
	case *lang.While:
		w.exprs(stmt.Cond)
		w.walk(stmt.Body)
	case *lang.Do:
		w.walk(stmt.Body)
		w.exprs(stmt.Cond)
	case *lang.For:
		w.walk(stmt.Init)
		w.exprs(stmt.Cond)
		w.walk(stmt.Body)
		w.exprs(stmt.Update...)
	case *lang.Switch:
		w.exprs(stmt.Value)
		w.block(stmt.Body)
	case *lang.Return:
		w.exprs(stmt.Value)
	case *lang.Invariant:
		w.exprs(stmt.Cond)
	case *lang.Critical:
		w.exprs(stmt.Group)
		w.exprs(stmt.Resources...)
		w.block(stmt.Body)
	case *lang.BareFunction:
		w.block(stmt.Body)
	case *lang.Monitor:
		w.block(stmt.Body)
	case *lang.Cobegin:
		w.block(stmt.Body)
	case *lang.Atomic:
		w.block(stmt.Body)
	case *lang.Remainder:
		w.block(stmt.Body)
	}
}

// eachExpr visits every expression in a statement, and every part of one.
func eachExpr(stmt lang.Stmt, visit func(lang.Expr)) {
	walker{expression: func(whole lang.Expr) {
		lang.Inspect(whole, func(e lang.Expr) bool {
			visit(e)
			return true
		})
	}}.walk(stmt)
}

// eachStmt visits a statement and every one within it.
func eachStmt(stmt lang.Stmt, visit func(lang.Stmt)) {
	walker{statement: func(inner lang.Stmt) bool {
		visit(inner)
		return true
	}}.walk(stmt)
}
