package lang

import (
	"errors"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// MaxNesting bounds how deep statements and expressions nest, so that no
// input can overflow the stack. A chain such as a+b+c or else-if nests too.
const MaxNesting = 2000

// Parse builds the tree of a file. It stops at the first syntax error, and the tree is then nil.
func Parse(f *File) (*Tree, []*Diagnostic) {
	tree, diagnostics := parse(f)
	if tree == nil && isPascalFile(f) {
		return nil, []*Diagnostic{pascalError(Span{File: f})}
	}
	return tree, diagnostics
}

func parse(f *File) (*Tree, []*Diagnostic) {
	s, problem := scan(f)
	diagnostics := s.warnings
	if s.lookAlike != nil {
		diagnostics = append(diagnostics, s.lookAlike)
	}
	if problem != nil {
		return nil, append(diagnostics, problem)
	}
	p := parsers.Get().(*parser)
	defer parsers.Put(p)
	tree := &Tree{File: f, tokens: s.tokens, comments: s.comments}
	if problem := p.parseFile(tree); problem != nil {
		return nil, append(diagnostics, problem)
	}
	return tree, diagnostics
}

// parsers saves building the grammar again for every file.
var parsers = sync.Pool{New: func() any { return newParser() }}

// parser is the grammar together with the state of one parse, which participle
// has no way to hand to the functions that it calls back.
type parser struct {
	rules *participle.Parser[statementRules]

	tree   *Tree
	tokens []Token
	depth  int
	// statementStart is the first token of the innermost statement.
	statementStart int
	structTags     map[string]bool // found when first asked for
}

// statementRules makes participle compile every rule that parseStmt may pick.
type statementRules struct {
	Declaration  *Declaration  `parser:"  @@"`
	BareFunction *BareFunction `parser:"| @@"`
	Monitor      *Monitor      `parser:"| @@"`
	Import       *Import       `parser:"| @@"`
	Invariant    *Invariant    `parser:"| @@"`
	If           *If           `parser:"| @@"`
	While        *While        `parser:"| @@"`
	Do           *Do           `parser:"| @@"`
	For          *For          `parser:"| @@"`
	Switch       *Switch       `parser:"| @@"`
	Case         *Case         `parser:"| @@"`
	Jump         *Jump         `parser:"| @@"`
	Return       *Return       `parser:"| @@"`
	Cobegin      *Cobegin      `parser:"| @@"`
	Atomic       *Atomic       `parser:"| @@"`
	Critical     *Critical     `parser:"| @@"`
	Remainder    *Remainder    `parser:"| @@"`
	ExprStmt     *ExprStmt     `parser:"| @@"`
}

func newParser() *parser {
	p := &parser{}
	p.rules = participle.MustBuild[statementRules](
		participle.Lexer(tokenTypes{}),
		participle.UseLookahead(0),
		participle.ParseTypeWith(p.parseStmt),
		participle.ParseTypeWith(p.parseExpr),
		participle.ParseTypeWith(p.parseName),
		participle.ParseTypeWith(p.parseTypeName),
		participle.ParseTypeWith(func(lex *lexer.PeekingLexer) (OpenBrace, error) { return p.parseBrace(lex, "{") }),
		participle.ParseTypeWith(func(lex *lexer.PeekingLexer) (CloseBrace, error) { return p.parseBrace(lex, "}") }),
	)
	return p
}

func (p *parser) parseFile(tree *Tree) (problem *Diagnostic) {
	defer catch(&problem)
	defer func() { p.tree, p.tokens, p.structTags = nil, nil, nil }()
	p.tree, p.tokens, p.depth = tree, tree.tokens, 0
	matchBrackets(p.tokens)
	markContextualKeywords(p.tokens)
	if p.isBACI() {
		freeBACINames(p.tokens)
	}
	p.checkTags()
	lex, err := lexer.Upgrade(&tokenFeed{tokens: p.tokens})
	if err != nil {
		return Errorf(p.tokens[0].Span, "%v", err)
	}
	for p.peek(lex).Kind != EndOfFile {
		stmt, err := p.parseStmt(lex)
		if err != nil {
			return Errorf(p.peek(lex).Span, "this } closes nothing; is there one too many?")
		}
		tree.Stmts = append(tree.Stmts, stmt)
	}
	return nil
}

func cursor(lex *lexer.PeekingLexer) int { return int(lex.RawCursor()) }

func (p *parser) at(index int) *Token { return &p.tokens[min(index, len(p.tokens)-1)] }

func (p *parser) peek(lex *lexer.PeekingLexer) *Token { return p.at(cursor(lex)) }

func (p *parser) next(lex *lexer.PeekingLexer) *Token {
	token := p.peek(lex)
	lex.Next()
	return token
}

func (p *parser) spanFrom(first *Token, lex *lexer.PeekingLexer) Span {
	return first.Span.To(p.at(cursor(lex) - 1).Span)
}

func (p *parser) descend(at *Token) {
	p.depth++
	if p.depth > MaxNesting {
		panic(Errorf(at.Span, "this nests deeper than the limit of %d levels; break it into smaller parts", MaxNesting))
	}
}

func (p *parser) parseStmt(lex *lexer.PeekingLexer) (Stmt, error) {
	first := p.peek(lex)
	if first.Kind == EndOfFile || first.is("}") {
		return nil, participle.NextMatch
	}
	p.descend(first)
	outer := p.statementStart
	p.statementStart = cursor(lex)
	stmt := p.pickRule(lex)
	stmt.setSpan(p.spanFrom(first, lex))
	p.statementStart = outer
	p.depth--
	return stmt, nil
}

// checkTags refuses a struct or enum with neither a name nor a body, which the tags cannot express.
func (p *parser) checkTags() {
	for i := range p.tokens {
		token, next := &p.tokens[i], p.at(i+1)
		needsTag := token.Kind == Keyword && (token.is("struct") || token.is("enum"))
		if needsTag && next.Kind != Word && !next.is("{") {
			p.statementStart = i
			p.expected("a name", i+1)
		}
	}
}

func (p *parser) pickRule(lex *lexer.PeekingLexer) Stmt {
	start := cursor(lex)
	first := p.at(start)
	if first.is("{") {
		return apply[Block](p, lex)
	}
	if first.Kind == Keyword {
		if stmt := p.keywordRule(lex); stmt != nil {
			return stmt
		}
	}
	if p.isBACI() {
		if stmt := p.baciStatement(lex); stmt != nil {
			return stmt
		}
	}
	p.refuseForeignStatement(start)
	switch {
	case p.startsBareFunction(start):
		return apply[BareFunction](p, lex)
	case p.startsDeclaration(start):
		return apply[Declaration](p, lex)
	case !first.is(";") && !startsExpr(first):
		p.expected("a statement", start)
	}
	return apply[ExprStmt](p, lex)
}

func (p *parser) keywordRule(lex *lexer.PeekingLexer) Stmt {
	start := cursor(lex)
	switch first := p.at(start); first.Text {
	case "if":
		return apply[If](p, lex)
	case "else":
		panic(Errorf(first.Span, "this else has no if; look for a ; after the if's condition, or missing braces"))
	case "while":
		return apply[While](p, lex)
	case "do":
		return apply[Do](p, lex)
	case "for":
		return apply[For](p, lex)
	case "switch":
		return apply[Switch](p, lex)
	case "case", "default":
		return apply[Case](p, lex)
	case "break", "continue":
		return apply[Jump](p, lex)
	case "return":
		return apply[Return](p, lex)
	case "monitor":
		return apply[Monitor](p, lex)
	case "#define":
		return p.parseDefine(lex)
	case "import", "#include":
		return apply[Import](p, lex)
	case "invariant":
		return apply[Invariant](p, lex)
	case "cobegin", "parbegin":
		if !p.at(start + 1).is("{") {
			panic(Errorf(first.Span, "%s takes its calls in braces, as in %[1]s { f(); g(); }", first.Text))
		}
		return apply[Cobegin](p, lex)
	case "critical":
		return apply[Critical](p, lex)
	case "remainder":
		p.tree.HasRemainder = true
		return apply[Remainder](p, lex)
	case "atomic":
		if p.at(start + 1).is("{") {
			return apply[Atomic](p, lex)
		}
	case "extern":
		panic(Errorf(first.Span, "extern and separate compilation are not supported; "+
			"bring the other file in with #include \"file\""))
	case "typedef":
		// Books introduce semaphores with this line. Here they are built in.
		if p.at(start+1).is("int") && (p.at(start+2).is("semaphore") || p.at(start+2).is("condition")) {
			lex.Next()
			lex.Next()
			lex.Next()
			return apply[ExprStmt](p, lex)
		}
	}
	return nil
}

// apply parses one tagged rule at the current token.
func apply[Rule any](p *parser, lex *lexer.PeekingLexer) *Rule {
	rule, err := participle.ParserForProduction[Rule](p.rules)
	var parsed *Rule
	if err == nil {
		parsed, err = rule.ParseFromLexer(lex, participle.AllowTrailing(true))
	}
	if err != nil {
		at := cursor(lex)
		if located, ok := errors.AsType[participle.Error](err); ok {
			at = located.Position().Offset
		}
		p.expected(wanted(err), at)
	}
	return parsed
}

func (p *parser) startsBareFunction(start int) bool {
	if p.at(start).Kind != Word {
		return false
	}
	after := p.at(start + 1)
	if after.is("{") {
		return p.at(start).is("init") || p.at(start).is("initialization_code")
	}
	return after.is("(") && after.match > 0 && p.at(int(after.match)+1).is("{") &&
		(p.at(start).is("main") || p.at(start+2).is(")") || p.at(start+2).is("void") || p.startsDeclaration(start+2))
}

func (p *parser) startsDeclaration(start int) bool {
	first, second := p.at(start), p.at(start+1)
	if first.Kind != Word {
		return first.Kind == Keyword && !first.is("spawn")
	}
	switch {
	case second.Kind == Word:
		return true
	case second.is("const"), second.is("volatile"), first.is("long"):
		return second.Kind == Keyword || second.is("*")
	case second.is("*"):
		after := p.at(start + 3)
		// At top level a * b; may be a product to print, unless a is a struct.
		endsName := after.is(";") && p.depth > 1 || (after.is(";") || after.is("[")) && p.isStructTag(first.Text)
		return p.at(start+2).Kind == Word && (after.is("=") || endsName || after.is(",") ||
			after.is("(") && after.match > 0 && p.at(int(after.match)+1).is("{"))
	case second.is("["):
		return second.match > 0 && p.at(int(second.match)+1).Kind == Word && first.is("string")
	}
	return false
}

func (p *parser) isStructTag(name string) bool {
	if p.structTags == nil {
		p.structTags = map[string]bool{}
		for i := range p.tokens {
			if p.tokens[i].is("struct") {
				p.structTags[p.at(i+1).Text] = true
			}
		}
	}
	return p.structTags[name]
}

func (p *parser) ident(token *Token) *Ident {
	id := &Ident{Name: token.Text}
	id.span = token.Span
	return id
}

func (p *parser) parseName(lex *lexer.PeekingLexer) (Name, error) {
	if p.peek(lex).Kind != Word {
		return nil, participle.NextMatch
	}
	return p.ident(p.next(lex)), nil
}

func (p *parser) parseTypeName(lex *lexer.PeekingLexer) (TypeName, error) {
	first := p.peek(lex)
	switch first.Text {
	case "int", "char", "void", "semaphore", "condition":
	default:
		if first.Kind != Word {
			return nil, participle.NextMatch
		}
	}
	lex.Next()
	for first.is("long") && (p.peek(lex).is("long") || p.peek(lex).is("int")) {
		lex.Next()
	}
	return p.ident(first), nil
}

func (p *parser) parseBrace(lex *lexer.PeekingLexer, brace string) (Node, error) {
	if !p.peek(lex).is(brace) {
		return nil, participle.NextMatch
	}
	return &node{p.next(lex).Span}, nil
}
