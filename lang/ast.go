package lang

// The parser tags below are the grammar of declarations and statements. Each
// rule is decided by its next token, so the parser never backtracks; parse.go
// picks the rule for a statement.

// Node is anything in the tree.
type Node interface{ Span() Span }

type node struct{ span Span }

func (n *node) Span() Span        { return n.span }
func (n *node) setSpan(span Span) { n.span = span }

// Stmt is a statement or a declaration; either may stand in a file or a block.
type Stmt interface {
	Node
	setSpan(Span)
}

// Tree is a parsed file.
type Tree struct {
	File  *File
	Stmts []Stmt
	// HasRemainder tells the compiler early that waiting will be judged.
	HasRemainder bool

	tokens, comments []Token
}

// Name is an identifier where it is declared, or a type's name.
type Name interface {
	Node
	String() string
}

// Declaration declares variables, constants, types or one function.
type Declaration struct {
	node
	Type        *TypeSpec     `parser:"@@"`
	Declarators []*Declarator `parser:"(@@ (',' @@)*)?"`
	Body        *Block        `parser:"(@@ | ';')"`
}

// TypeSpec is the part of a declaration before the names.
type TypeSpec struct {
	Qualifiers []string    `parser:"@('const' | 'static':Keyword | 'volatile':Keyword | 'typedef' | 'extern' | 'atomic':Keyword | 'inline':Keyword)*"`
	Struct     *StructSpec `parser:"( @@"`
	Enum       *EnumSpec   `parser:"| @@"`
	Name       TypeName    `parser:"| @@ )"`
	Trailing   []string    `parser:"@('const' | 'volatile':Keyword)*"`
	Capacity   Expr        `parser:"('[' @@ ']')?"` // BACI's string[20]
}

// TypeName is a Name that may also be a keyword such as int.
type TypeName interface{ Name }

// StructSpec names a struct, or defines one if it has a Body.
type StructSpec struct {
	Tag  Name   `parser:"'struct' @@?"`
	Body *Block `parser:"@@?"`
}

// EnumSpec names an enum, or defines one if it has Values.
type EnumSpec struct {
	Tag    Name          `parser:"'enum' @@?"`
	Values []*Enumerator `parser:"('{' @@ (',' @@?)* '}')?"`
}

// Enumerator is one constant of an enum.
type Enumerator struct {
	Name  Name `parser:"@@"`
	Value Expr `parser:"('=' @@)?"`
}

// Declarator is one declared name, with what makes it a pointer, array or function.
type Declarator struct {
	Marks  []string     `parser:"@('*' | '&' | 'const')*"`
	Name   Name         `parser:"@@"`
	Params *Params      `parser:"@@?"`
	Dims   []*Dimension `parser:"@@*"`
	Value  Expr         `parser:"('=' @@)?"`
}

// Dimension is one [size] of an array. Size is nil in [].
type Dimension struct {
	Open bool `parser:"@'['"`
	Size Expr `parser:"@@? ']'"`
}

// Params is a function's parameter list.
type Params struct {
	Open bool     `parser:"@'('"`
	List []*Param `parser:"(@@ (',' @@)*)? ')'"`
}

// Param is one parameter. A prototype may leave out the Name.
type Param struct {
	Type  *TypeSpec    `parser:"@@"`
	Marks []string     `parser:"@('*' | '&' | 'const')*"`
	Name  Name         `parser:"@@?"`
	Dims  []*Dimension `parser:"@@*"`
}

// BareFunction has no result type: main() { }, or a monitor's init { }.
type BareFunction struct {
	node
	Name   Name    `parser:"@@"`
	Params *Params `parser:"@@?"`
	Body   *Block  `parser:"@@"`
}

// Monitor declares a monitor type and its first instance.
type Monitor struct {
	node
	Name Name   `parser:"'monitor' @@"`
	Body *Block `parser:"@@"`
}

// Define is a #define line: a constant or a macro.
type Define struct {
	node
	Name Name
	// It stands for Value, or if that is nil for Body, which is a block or a do loop.
	Value Expr
	Body  Stmt
	// Params is nil if the name has no parentheses after it.
	Params *MacroParams
}

// MacroParams is the parameter list of a macro.
type MacroParams struct {
	Names []*Ident
}

// Import loads a module or a file.
type Import struct {
	node
	Include bool `parser:"( @'#include'"`
	Path    Expr `parser:"  @@ | 'import' @@ ';' )"`
}

// Invariant states what must always hold.
type Invariant struct {
	node
	Cond Expr `parser:"'invariant' @@ ';'"`
}

// Block is a list of statements in braces.
type Block struct {
	node
	Open  OpenBrace  `parser:"@@"`
	Stmts []Stmt     `parser:"@@*"`
	Close CloseBrace `parser:"@@"`
}

// OpenBrace is the position of a block's {.
type OpenBrace interface{ Node }

// CloseBrace is the position of a block's }.
type CloseBrace interface{ Node }

// Span runs from brace to brace.
func (b *Block) Span() Span { return b.Open.Span().To(b.Close.Span()) }

// If is an if statement.
type If struct {
	node
	Cond Expr `parser:"'if' '(' @@ ')'"`
	Then Stmt `parser:"@@"`
	Else Stmt `parser:"('else' @@)?"`
}

// While is a while loop.
type While struct {
	node
	Cond Expr `parser:"'while' '(' @@ ')'"`
	Body Stmt `parser:"@@"`
}

// Do is a do-while loop.
type Do struct {
	node
	Body Stmt `parser:"'do' @@"`
	Cond Expr `parser:"'while' '(' @@ ')' ';'"`
}

// For is a for loop. Init includes its semicolon.
type For struct {
	node
	Init   Stmt   `parser:"'for' '(' @@"`
	Cond   Expr   `parser:"@@? ';'"`
	Update []Expr `parser:"(@@ (',' @@)*)? ')'"`
	Body   Stmt   `parser:"@@"`
}

// Switch holds its Case labels among the statements of its Body.
type Switch struct {
	node
	Value Expr   `parser:"'switch' '(' @@ ')'"`
	Body  *Block `parser:"@@"`
}

// Case is a label in a switch.
type Case struct {
	node
	Default bool `parser:"( @'default'"`
	Value   Expr `parser:"| 'case' @@ ) ':'"`
}

// Jump is break or continue.
type Jump struct {
	node
	Word string `parser:"@('break' | 'continue') ';'"`
}

// Return leaves a function.
type Return struct {
	node
	Value Expr `parser:"'return' @@? ';'"`
}

// Cobegin starts each call and block in its Body as a process.
type Cobegin struct {
	node
	Body *Block `parser:"('cobegin' | 'parbegin') @@"`
}

// Atomic runs its Body as one step.
type Atomic struct {
	node
	Body *Block `parser:"'atomic' @@"`
}

// Critical marks a critical section.
type Critical struct {
	node
	Shared    bool   `parser:"'critical' ( @'shared'"`
	Group     Expr   `parser:"| 'group' '(' @@ ')' )?"`
	Resources []Expr `parser:"('(' @@ (',' @@)* ')')?"`
	Body      *Block `parser:"@@"`
}

// Remainder marks the remainder section.
type Remainder struct {
	node
	Body *Block `parser:"'remainder' (@@ | ';')"`
}

// ExprStmt evaluates expressions for their effect. With none it is the empty statement.
type ExprStmt struct {
	node
	Exprs []Expr `parser:"(@@ (',' @@)*)? ';'"`
}

// Expr is an expression.
type Expr interface {
	Node
	isExpr()
}

type expr struct{ node }

func (expr) isExpr() {}

type (
	// Ident is a name.
	Ident struct {
		expr
		Name string
	}
	// IntLiteral is a number or, if Char is set, a character.
	IntLiteral struct {
		expr
		Value int64
		Char  bool
	}
	// StringLiteral holds its text with the escapes resolved.
	StringLiteral struct {
		expr
		Value string
	}
	// Unary is a prefix operator, or a postfix ++ or --. In BACI it may be the postfix = of readnote('a', x=).
	Unary struct {
		expr
		Op      string
		Operand Expr
		Postfix bool
	}
	// Binary is an infix operator other than an assignment.
	Binary struct {
		expr
		Op          string
		Left, Right Expr
	}
	// Assign is =, or a compound assignment whose Op is the operator before the =.
	Assign struct {
		expr
		Op            string
		Target, Value Expr
	}
	// Conditional is c ? a : b.
	Conditional struct {
		expr
		Cond, Then, Else Expr
	}
	// Call calls a function, method or built-in.
	Call struct {
		expr
		Callee Expr
		Args   []Expr
	}
	// Index is a[i].
	Index struct {
		expr
		Array, Index Expr
	}
	// Member is a.b or a->b.
	Member struct {
		expr
		Object Expr
		Name   *Ident
	}
	// Cast is (int)x and the like.
	Cast struct {
		expr
		Type    *Ident
		Operand Expr
	}
	// Paren is an expression in parentheses.
	Paren struct {
		expr
		Inner Expr
	}
	// List is an initialiser in braces.
	List struct {
		expr
		Items []Expr
	}
	// Spawn starts a process.
	Spawn struct {
		expr
		Daemon bool
		Call   *Call
	}
)

func (id *Ident) String() string { return id.Name }

// Unparen strips the parentheses around an expression.
func Unparen(e Expr) Expr {
	for {
		paren, ok := e.(*Paren)
		if !ok {
			return e
		}
		e = paren.Inner
	}
}

// Inspect calls visit on e and, where visit returns true, on the expressions inside, left to right.
func Inspect(e Expr, visit func(Expr) bool) {
	if !visit(e) {
		return
	}
	inspect := func(parts ...Expr) {
		for _, part := range parts {
			Inspect(part, visit)
		}
	}
	switch e := e.(type) {
	case *Unary:
		inspect(e.Operand)
	case *Binary:
		inspect(e.Left, e.Right)
	case *Assign:
		inspect(e.Target, e.Value)
	case *Conditional:
		inspect(e.Cond, e.Then, e.Else)
	case *Call:
		inspect(e.Callee)
		inspect(e.Args...)
	case *Index:
		inspect(e.Array, e.Index)
	case *Member:
		inspect(e.Object)
	case *Cast:
		inspect(e.Operand)
	case *Paren:
		inspect(e.Inner)
	case *List:
		inspect(e.Items...)
	case *Spawn:
		inspect(e.Call)
	}
}
