package lang

import "reflect"

// Relocate makes a tree stand for another file, by giving each of its nodes the span that origin returns.
// It is for a front end that writes .mon text, whose reports must quote the text that it read.
// The tree can then be compiled, but not formatted.
func Relocate(tree *Tree, file *File, origin func(Span) Span) {
	tree.File, tree.tokens, tree.comments = file, nil, nil
	relocate(reflect.ValueOf(tree.Stmts), origin)
}

func (n *node) move(origin func(Span) Span) { n.span = origin(n.span) }

// relocate follows every exported field, so a new kind of node needs nothing here.
func relocate(v reflect.Value, origin func(Span) Span) {
	switch v.Kind() {
	case reflect.Pointer:
		if n, isNode := v.Interface().(interface{ move(func(Span) Span) }); isNode && !v.IsNil() {
			n.move(origin)
		}
		relocate(v.Elem(), origin)
	case reflect.Interface:
		relocate(v.Elem(), origin)
	case reflect.Slice:
		for i := range v.Len() {
			relocate(v.Index(i), origin)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				relocate(value, origin)
			}
		}
	}
}
