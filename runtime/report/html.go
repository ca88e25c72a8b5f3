package report

import (
	"bytes"
	"cmp"
	"embed"
	"encoding/json"
	"html/template"
	"regexp"
	"slices"

	"mvm/internal/words"
	"mvm/runtime/check"
	"mvm/runtime/explain"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

//go:embed assets/*.html assets/*.css assets/*.js
var assets embed.FS

// pageData is what the page's script reads; assets/types.d.ts describes it for the type checker.
type pageData struct {
	Title   string `json:"title"`
	Verdict string `json:"verdict"`
	// Reading is a heading and then the assumptions, or nothing.
	Reading      []string              `json:"reading"`
	Notes        []string              `json:"notes"`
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

// HTML makes a self-contained page, on which to step through a result's schedules.
// All text reaches it as JSON, and the script adds it only as text.
func HTML(r *explain.Result, hints Hints) ([]byte, error) {
	page, err := template.New("page").Parse(string(asset("page.html")))
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = page.Execute(&out, struct {
		Data   pageData
		View   template.HTML
		Style  template.CSS
		Script template.JS
	}{
		newPageData(r, hints, defaultFrames), template.HTML(asset("view.html")),
		template.CSS(slices.Concat(asset("view.css"), asset("page.css"))), template.JS(script()),
	})
	return out.Bytes(), err
}

var importLine = regexp.MustCompile(`(?m)^import .*;\r?$`)

// script joins the view's modules into one, so that a report needs no bundler. The playground imports the same files.
// For this to work each import must be one line that renames nothing, and no two modules may declare the same name.
func script() (joined []byte) {
	for _, name := range []string{"dom", "history", "timeline", "panels", "diagrams", "opening", "steps", "view", "main"} {
		joined = append(joined, importLine.ReplaceAll(asset(name+".js"), nil)...)
	}
	return joined
}

// PageJSON is the data behind that page, for another page that shares its script. Its shape is no promise.
// It holds at most mostFrames steps of each schedule.
func PageJSON(r *explain.Result, hints Hints, mostFrames int64) ([]byte, error) {
	return json.Marshal(newPageData(r, hints, mostFrames))
}

func newPageData(r *explain.Result, hints Hints, mostFrames int64) pageData {
	data := pageData{
		Title:        Clean(cmp.Or(hints.Title, r.Program.Files[0].Name)),
		Verdict:      r.Verdict(),
		Summary:      cleanAll(summary(r, hints)),
		Requirements: shownRequirements(r),
	}
	if len(r.Reading.Assumptions) > 0 {
		data.Reading = []string{readingHeading(r.Reading)}
	}
	for _, assumption := range r.Reading.Assumptions {
		data.Reading = append(data.Reading, Clean(assumption.Message))
	}
	for _, note := range r.Notes {
		data.Notes = append(data.Notes, Clean(NoteText(note)))
	}
	data.addOutcomes(r.Outcomes)
	data.addSchedules(r, hints, mostFrames)
	data.addSource(r.Program)
	return data
}

// shownRequirements leaves out the rows that would all say the same: that nothing was judged.
func shownRequirements(r *explain.Result) []explain.Requirement {
	if r.Search == nil {
		return nil
	}
	triedAll := r.Search.Limit == check.NoLimit || r.Search.Limit == check.ProcessLimit
	if r.Search.StoppedEarly || !triedAll {
		undecided := func(requirement explain.Requirement) bool { return requirement.Verdict != "fails" }
		return slices.DeleteFunc(slices.Clone(r.Requirements), undecided)
	}
	if detail, unjudged := sectionsUnjudged(r.Requirements); unjudged {
		sections := explain.Requirement{Name: "critical sections", Verdict: "not judged", Detail: detail}
		return append([]explain.Requirement{sections}, r.Requirements[sectionRows:]...)
	}
	return r.Requirements
}

func (data *pageData) addOutcomes(outcomes []explain.Outcome) {
	const mostOutcomes = 500
	if len(outcomes) > mostOutcomes {
		all := words.Count(int64(len(outcomes)), "output")
		data.Summary = append(data.Summary, "The first "+words.Grouped(mostOutcomes)+" of "+all+" are shown.")
		outcomes = outcomes[:mostOutcomes]
	}
	for _, outcome := range outcomes {
		outcome.Output = Clean(words.Shorten(outcomeLabel(outcome.Output), 2000))
		data.Outcomes = append(data.Outcomes, outcome)
	}
}

func (data *pageData) addSchedules(r *explain.Result, hints Hints, mostFrames int64) {
	for i, finding := range r.Findings {
		page := film(r.NewMachine(), asPlayed(finding.Replay), finding, mostFrames)
		page.Command = Clean(hints.command(i))
		data.Schedules = append(data.Schedules, page)
	}
	if r.Run != nil && len(r.Findings) == 0 {
		data.Schedules = append(data.Schedules, film(r.NewMachine(), asPlayed(r.Run), nil, mostFrames))
	}
}

// asPlayed is the schedule that a replay really followed, which differs from its own if the program has changed.
func asPlayed(replay *trace.Replay) *trace.Schedule {
	if replay.Stop == sched.Paused && replay.Schedule != nil {
		// The last step of a schedule that claims nothing ends the program if it can, but this run is to go on.
		return &trace.Schedule{Steps: replay.Schedule.Steps, Kind: vm.MutualExclusion}
	}
	if replay.Taken == nil {
		return replay.Schedule
	}
	played := &trace.Schedule{Steps: replay.Taken}
	if replay.Failure != nil {
		played.Kind = replay.Failure.Kind
	}
	return played
}

func (data *pageData) addSource(program *vm.Program) {
	for _, file := range program.Files {
		lines := make([]string, file.LineCount())
		for i := range lines {
			lines[i] = Clean(file.LineText(i + 1))
		}
		data.Files = append(data.Files, pageFile{Clean(file.Name), lines})
	}
	if len(data.Schedules) == 0 {
		return
	}
	for pc := range int32(len(program.Code)) {
		place := placeOf(program, program.Sites[pc].Span)
		data.Code = append(data.Code, pageCode{place, Clean(instruction(program, pc)[6:])})
	}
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
