package trace

import (
	"encoding/base64"
	"reflect"
	"regexp"
	"testing"

	"pgregory.net/rapid"

	"mvm/vm"
)

func schedules() *rapid.Generator[*Schedule] {
	steps := rapid.Custom(func(t *rapid.T) Step {
		step := Step{Move: vm.FlushOf(rapid.Int32Range(0, 3).Draw(t, "process"), rapid.IntRange(-1, 2).Draw(t, "entry"))}
		step.Answers = append(step.Answers, rapid.SliceOfN(rapid.Int64Min(0), 0, 2).Draw(t, "answers")...)
		return step
	})
	return rapid.Custom(func(t *rapid.T) *Schedule {
		s := &Schedule{Kind: vm.FailureKind(rapid.IntRange(0, int(vm.FailureKinds)-1).Draw(t, "kind")), Tail: rapid.Int64Range(0, 1<<40).Draw(t, "tail")}
		s.Steps = append(s.Steps, rapid.SliceOf(steps).Draw(t, "steps")...)
		for _, name := range vm.ModeNames() {
			s.Setup.Modes.Set(name, rapid.SampledFrom(append(vm.ModeValues(name), "3")).Draw(t, name))
		}
		if defines := rapid.MapOf(rapid.String(), rapid.String()).Draw(t, "defines"); len(defines) > 0 {
			s.Setup.Defines = defines
		}
		s.Setup.Start = rapid.String().Draw(t, "start")
		s.Setup.Include = append(s.Setup.Include, rapid.SliceOf(rapid.String()).Draw(t, "include")...)
		s.Setup.Args = append(s.Setup.Args, rapid.SliceOf(rapid.String()).Draw(t, "args")...)
		if s.Kind.NeedsLoop() {
			s.Loop, s.Victim = len(s.Steps)/2, 2
		}
		return s
	})
}

func TestSchedulesSurviveEncodingAndDamageIsNoticed(t *testing.T) {
	for seed := range 200 {
		schedule := schedules().Example(seed)
		text := schedule.String()
		if !regexp.MustCompile(`^1-[\w-]+$`).MatchString(text) {
			t.Errorf("%s is not safe in a shell", text)
		}
		if parsed, err := Parse(text); err != nil || !reflect.DeepEqual(parsed, schedule) {
			t.Fatalf("%+v came back as %+v, %v", schedule, parsed, err)
		}
		at := seed % len(text)
		for _, damaged := range []string{text[:at], text[:at] + text[at+1:], text[:at] + string(text[at]^1) + text[at+1:], text + "A"} {
			if _, err := Parse(damaged); err == nil {
				t.Errorf("%s was accepted for %s", damaged, text)
			}
		}
	}
}

// The checksum would turn nearly every input away, so it is added here.
func FuzzParse(f *testing.F) {
	for seed := range 5 {
		data, _ := base64.RawURLEncoding.DecodeString(schedules().Example(seed).String()[len(versionPrefix):])
		f.Add(data[:len(data)-checksumBytes])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		Parse(string(data))
		schedule, err := Parse(versionPrefix + base64.RawURLEncoding.EncodeToString(append(data[:len(data):len(data)], checksum(data)...)))
		if err != nil || len(schedule.Steps) > 1000 {
			return
		}
		if again, err := Parse(schedule.String()); err != nil || !reflect.DeepEqual(again, schedule) {
			t.Errorf("%+v came back as %+v, %v", schedule, again, err)
		}
	})
}
