package report

import (
	"bytes"
	"embed"
	"html/template"

	"mvm/internal/words"
	"mvm/runtime/explain"
	"mvm/vm"
)

//go:embed assets/*.html assets/*.css assets/*.js
var assets embed.FS

// Page is a self-contained HTML report.
type Page struct {
	Title        string
	Program      *vm.Program
	Document     *Document
	Summary      []string
	Requirements []explain.Requirement

	schedules []*pageSchedule
}

// pageData is what the page's script reads; assets/types.d.ts describes it for the type checker.
type pageData struct {
	Title        string                `json:"title"`
	Verdict      string                `json:"verdict"`
	Summary      []string              `json:"summary"`
	Requirements []explain.Requirement `json:"requirements"`
	Outcomes     []explain.Outcome     `json:"outcomes"`
	Files        []pageFile            `json:"files"`
	Code         []pageCode            `json:"code"`
	Schedules    []*pageSchedule       `json:"schedules"`
}

type pageFile struct {
	Name  string   `json:"name"`
	Lines []string `json:"lines"`
}

type pageCode struct {
	pagePlace
	Text string `json:"text"`
}

// pagePlace is a line of one of the page's files; the line is 0 for nowhere.
type pagePlace struct {
	File int `json:"file"`
	Line int `json:"line"`
}

// Render makes the page. All text reaches it as JSON, and the script adds it only as text.
func (p *Page) Render() ([]byte, error) {
	const mostOutcomes = 500
	data := pageData{Title: Clean(p.Title), Verdict: p.Document.Verdict, Summary: cleanAll(p.Summary), Requirements: p.Requirements, Schedules: p.schedules}
	if count := len(p.Document.Outcomes); count > mostOutcomes {
		data.Summary = append(data.Summary, "The first "+words.Grouped(mostOutcomes)+" of "+words.Count(int64(count), "output")+" are shown.")
	}
	for _, outcome := range p.Document.Outcomes[:min(len(p.Document.Outcomes), mostOutcomes)] {
		outcome.Output = Clean(words.Shorten(outcomeLabel(outcome.Output), 2000))
		data.Outcomes = append(data.Outcomes, outcome)
	}
	for _, file := range p.Program.Files {
		lines := make([]string, file.LineCount())
		for i := range lines {
			lines[i] = Clean(file.LineText(i + 1))
		}
		data.Files = append(data.Files, pageFile{Clean(file.Name), lines})
	}
	for pc := range int32(len(p.Program.Code)) {
		if len(p.schedules) > 0 {
			data.Code = append(data.Code, pageCode{placeOf(p.Program, p.Program.Sites[pc].Span), Clean(instruction(p.Program, pc)[6:])})
		}
	}
	var script []byte
	for _, name := range []string{"dom", "history", "timeline", "panels", "diagrams", "main"} {
		script = append(script, asset(name+".js")...)
	}
	page, err := template.New("page").Parse(string(asset("page.html")))
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = page.Execute(&out, struct {
		Data   pageData
		Style  template.CSS
		Script template.JS
	}{data, template.CSS(asset("page.css")), template.JS(script)})
	return out.Bytes(), err
}

func asset(name string) []byte {
	content, _ := assets.ReadFile("assets/" + name)
	return content
}

func cleanAll(texts []string) []string {
	clean := make([]string, len(texts))
	for i, text := range texts {
		clean[i] = Clean(text)
	}
	return clean
}
