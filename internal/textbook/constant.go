package textbook

import "strconv"

// constantValue works an expression out, if it has only numbers and constants.
func constantValue(e *expr) (int, bool) { return valueGiven(e, nil, 0) }

// valueGiven works an expression out, with every place in one variable holding a given value.
func valueGiven(e *expr, given *variable, held int) (int, bool) {
	if e == nil {
		return 0, false
	}
	if given != nil && (e.kind == nameExpr || e.kind == indexExpr) && e.place() == given {
		return held, true
	}
	switch e = e.bare(); e.kind {
	case numberExpr:
		n, err := strconv.Atoi(e.text)
		if err != nil {
			n = truth(e.text == "true")
		}
		return n, true
	case nameExpr:
		if e.variable != nil && e.variable.constant {
			return e.variable.number, e.variable.isKnown
		}
		return truth(shortTruths[e.text] == "true"), e.variable == nil && shortTruths[e.text] != ""
	case prefixExpr:
		n, known := valueGiven(e.parts[0], given, held)
		return map[string]int{"-": -n, "+": n, "!": truth(n == 0)}[e.text], known && e.is(prefixExpr, "-", "+", "!")
	case binaryExpr:
		a, knowsLeft := valueGiven(e.parts[0], given, held)
		b, knowsRight := valueGiven(e.parts[1], given, held)
		n, known := compute(a, e.text, b)
		return n, known && knowsLeft && knowsRight
	}
	return 0, false
}

func truth(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func compute(a int, op string, b int) (int, bool) {
	if b == 0 && (op == "/" || op == "%") {
		return 0, false
	}
	switch op {
	case "+":
		return a + b, true
	case "-":
		return a - b, true
	case "*":
		return a * b, true
	case "/":
		return a / b, true
	case "%":
		return a % b, true
	}
	return compare(a, op, b)
}

func compare(a int, op string, b int) (int, bool) {
	switch op {
	case "==":
		return truth(a == b), true
	case "!=":
		return truth(a != b), true
	case "<":
		return truth(a < b), true
	case "<=":
		return truth(a <= b), true
	case ">":
		return truth(a > b), true
	case ">=":
		return truth(a >= b), true
	case "&&":
		return truth(a != 0 && b != 0), true
	case "||":
		return truth(a != 0 || b != 0), true
	}
	return 0, false
}
