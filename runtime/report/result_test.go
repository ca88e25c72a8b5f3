package report_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"mvm"
	"mvm/runtime/explain"
	"mvm/runtime/report"
)

func TestEveryRenderingGivesAssumptionsReasonAndNotes(t *testing.T) {
	program, err := mvm.LoadString("t.mon", "assert(true);", mvm.Options{})
	if err != nil {
		t.Fatal(err)
	}
	ran, _ := program.Run(t.Context(), mvm.RunOptions{})
	fuzzed, _ := program.Fuzz(t.Context(), mvm.FuzzOptions{Runs: 1})
	checked, _ := program.Check(t.Context(), mvm.CheckOptions{})
	for _, result := range []*mvm.Result{ran, fuzzed, checked} {
		result.Reading = explain.Reading{As: "prose", Assumptions: []explain.Assumption{{Line: 1, Message: "n is 3"}}}
		result.Incomplete = "Nobody entered."
		result.Notes = []explain.Note{{Message: "never reached", File: "t.mon", Line: 1}, {Message: "<b>\x1b"}}

		var text strings.Builder
		(&report.Printer{Out: &text}).Result(result, report.Hints{})
		const start, end = "Read as prose, assuming:\n  n is 3\n\n", "Nobody entered.\nt.mon:1: note: never reached\nnote: <b>\\x1b\n"
		if !strings.HasPrefix(text.String(), start) || !strings.HasSuffix(text.String(), end) {
			t.Errorf("the text is\n%s", &text)
		}

		document := report.NewDocument()
		document.AddResult(result, report.Hints{})
		encoded, _ := json.Marshal(document)
		var got struct {
			Verdict, Reason string
			Notes           []explain.Note
			Assumptions     []explain.Assumption
		}
		json.Unmarshal(encoded, &got)
		sameLists := reflect.DeepEqual(got.Notes, result.Notes) && reflect.DeepEqual(got.Assumptions, result.Reading.Assumptions)
		if got.Verdict != "incomplete" || got.Reason != result.Incomplete || !sameLists {
			t.Errorf("the JSON is %s", encoded)
		}

		page, _ := report.HTML(result, report.Hints{})
		for _, want := range []string{`"reading":["Read as prose, assuming:","n is 3"]`, `"Nobody entered."`, `"note: \u003cb\u003e\\x1b"`} {
			if !strings.Contains(string(page), want) {
				t.Errorf("the page lacks %s", want)
			}
		}
	}
}
