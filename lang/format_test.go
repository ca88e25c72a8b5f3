package lang

import (
	"strings"
	"testing"
)

func TestFormat(t *testing.T) {
	long := strings.Repeat("x", 90)
	for source, want := range map[string]string{
		"int  a[2]={1,- -2},*p ;":                           "int a[2] = {1, - -2}, *p;\n",
		"void f(int*p)\n{\n\n\nwhile(busy) ;\n\n\n*p++;\n}": "void f(int *p) {\n    while (busy);\n\n    *p++;\n}\n",
		"if(a)\n{\nf();\n}\nelse\nif(b){g();}\nelse\nh();":  "if (a) {\n    f();\n} else if (b) { g(); }\nelse\n    h();\n",
		"do\n{\nf();\n}\nwhile(x);":                         "do {\n    f();\n} while (x);\n",
		"switch(x){\ncase 1:f();\nbreak;\ndefault:;\n}":     "switch (x) {\ncase 1: f();\n    break;\ndefault:;\n}\n",
		"void\nf(int a)\n{\n}":                              "void f(int a) {\n}\n",
		"for(;;)critical(a,b){}":                            "for (;;) critical (a, b) { }\n",
		"#define  N  (1+2) // n\nint x;//a\nint yy;   //b":  "#define N (1 + 2)  // n\nint x;             //a\nint yy;            //b\n",
		"void f() // why\n{\n// last\n}":                    "void f() {  // why\n    // last\n}\n",
		"#define F(a,b)(a)+b\n#define G (a)\n#define H()-1": "#define F(a, b) (a) + b\n#define G (a)\n#define H() -1\n",
		"#define S(a) do{ \\\n f(a); \\\n}while(0)":         "#define S(a) do { f(a); } while (0)\n",
		"critical group (g)(a,b){}":                         "critical group(g) (a, b) { }\n",
		"cobegin{\n{\nf();\n}\n{g();}\n}":                   "cobegin {\n    {\n        f();\n    }\n    { g(); }\n}\n",
		"x=a?b:c+\nd;":                                      "x = a ? b : c +\n    d;\n",
		"print（“a，b”）；":                                     "print(\"a，b\");\n",
		"void f() { a(); " + long + "(); }":                 "void f() {\n    a();\n    " + long + "();\n}\n",
		"int a[2][1] = {\n{1},\n{2}\n};":                    "int a[2][1] = {\n    {1},\n    {2}\n};\n",
	} {
		if got, problems := Format(NewFile("t.mon", source)); got != want {
			t.Errorf("%q:\n got %q %v\nwant %q", source, got, problems, want)
		}
	}
}
